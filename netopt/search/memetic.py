"""The default search, and the greedy baseline that shares its compiled construction."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from netopt._core.improve import Improver
from netopt.model.checks import Levels
from netopt.search.incumbent import Incumbent
from netopt.search.members import Members
from netopt.search.shortcut import generation_for_shortcut, try_shortcut
from netopt.search.strategy import Setting, Stage, Strategy

_POPULATION = 8
# Among many relays, good designs differ in their whole shape, which no child changes much. So more
# members are bred there, each for half as long.
_POPULATION_AMONG_RELAYS = 12
_MANY_RELAYS = 100
# On a large road map, a design takes long to settle, and its parts can be mended one by one.
_POPULATION_ON_ROADS, _EFFORT_ON_ROADS, _LEAST_ROAD_MAP = 4, 2.5, 1000
# With so many terminals, even one member is far from settled after minutes.
_LEAST_POPULATION, _MANY_TERMINALS = 2, 2000
# A large design is many small problems, and each mate may have solved another.
_SITES_PER_MATE = 25
_FIRST_DESIGNS = 2
# The smallest problems for the mean have every trial solved, site by site.
_LEAST_MEAN_WORK = 2_000_000
# Without a limit, the search ends after this many generations, or when it has long been idle, or
# when this many newcomers have each found its best design by themselves.
_MOST_GENERATIONS = 150
_ENOUGH_AGREEMENT = 8
_GREEDY_RESTARTS = 8
_GREEDY_GENERATIONS = 100


def _exact_limit(child_work: int) -> int:
    """A child is bounded or sampled where solving it would take much of the time spent on it."""
    return max(20_000_000, child_work // 2)


class _Breeder(Strategy):
    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._goal = setting.problem.goal
        self._improver = Improver(setting.problem.catalog, setting.control)
        terminals, sites = len(setting.problem.network.terminals), self._improver.useful_sites
        # Relays add to the choice of routes, but far less than terminals add to a design.
        self._size = (terminals * 3 + min(sites, 100)) / 4
        # Work is in the core's units, each roughly a nanosecond.
        # With relays or sources, a trial takes a few times as long to judge.
        effort = 1e4 if terminals == sites else 4e4
        self._thoroughness = _EFFORT_ON_ROADS if self._improver.is_routed else 1
        most = min(4e5 * self._size, 1.5e8) * self._thoroughness
        self._child_work = int(min(effort * self._size**2, most))
        if setting.problem.has_mean:
            self._child_work = max(self._child_work, _LEAST_MEAN_WORK)
        self._exact_limit = _exact_limit(self._child_work)
        self._population = _POPULATION
        if terminals > _MANY_TERMINALS:
            self._population, self._child_work = _LEAST_POPULATION, 4 * self._child_work
        elif self._improver.is_routed and sites > _LEAST_ROAD_MAP:
            self._population = _POPULATION_ON_ROADS
        elif sites - terminals > max(terminals, _MANY_RELAYS):
            self._population, self._child_work = _POPULATION_AMONG_RELAYS, self._child_work // 2
        self._mates = min(1 + int(self._size / _SITES_PER_MATE), self._population - 1)

    def _newcomers(self, count: int, initial: Levels) -> Members:
        """The compiled code builds a design greedily from what each starts with."""
        designs = np.tile(self._setting.problem.existing, (count, 1))
        designs[: len(initial)] = initial[:count]
        return Members.unscored(designs)

    def _improve(
        self, parents: Members, mates: Levels | None, work: int, rng: np.random.Generator
    ) -> tuple[Members, int]:
        """The children, in their parents' places. One that a stop cut short is still unscored."""
        children = Members(parents.levels.copy(), parents.scores.copy())
        seeds = rng.integers(2**64, size=parents.size, dtype=np.uint64)
        done, trials = self._improver.improve(*children, mates, seeds, work, self._exact_limit)
        children.scores[~done] = parents.scores[~done]
        return children, trials

    def _best_of(self, members: Members) -> Members:
        scored = members.take(members.scores["weight"] > 0)
        return scored.take(scored.best_first(self._goal)[:1])


class Greedy(_Breeder):
    """Independent restarts of a randomised greedy construction."""

    def step(self, stage: Stage, initial: Levels) -> tuple[Stage, Members]:
        starts = self._newcomers(_GREEDY_RESTARTS, initial)
        designs, trials = self._improve(starts, None, 0, self._setting.random(stage.generation))
        return stage.after(designs.take([]), trials), self._best_of(designs)

    def is_done(self, stage: Stage) -> bool:
        return stage.generation >= _GREEDY_GENERATIONS


class Memetic(_Breeder):
    """Each member has one child a generation, which replaces it only by beating it.

    So no design takes the population over, and good parts spread only through crossover. Twins give
    way to newcomers, and a population that has stalled is started again.
    """

    def __init__(self, setting: Setting, takes_shortcut: bool = True) -> None:
        super().__init__(setting)
        self._shortcut_at = generation_for_shortcut(setting.problem) if takes_shortcut else None

    def step(self, stage: Stage, initial: Levels) -> tuple[Stage, Members]:
        if stage.generation == self._shortcut_at and not len(initial):
            stage = self._after_shortcut(stage)
            if stage.counters["exhausted"]:
                return stage, Members.unscored(initial)
        rng = self._setting.random(stage.generation)
        if stage.members is None:
            # A few greedy designs come quickly, so that even a short run has something to show.
            starts = self._newcomers(self._population, initial)
            first, trials = self._improve(starts.take(slice(_FIRST_DESIGNS)), None, 0, rng)
            starts.levels[:_FIRST_DESIGNS] = first.levels
            return stage.after(starts, trials, stalled=0), self._best_of(first)

        stalled = stage.counters["stalled"]
        parents = self._renewed(stage.members, stalled >= self._patience, initial)
        mates = parents.levels[self._mates_of(rng)]
        children, trials = self._improve(parents, mates, self._child_work, rng)

        before, after = self._best_of(parents), self._best_of(children)
        advanced = not before.size or self._goal.is_better(after.standing(), before.standing())
        stage = stage.after(children, trials, stalled=0 if advanced else stalled + 1)
        newcomers = children.take((parents.scores["weight"] == 0) & (children.scores["exact"] > 0))
        return stage.counting(agreed=self._agreement(stage, newcomers, after)), after

    def is_done(self, stage: Stage) -> bool:
        idle = stage.generation - stage.improved_at
        # On ten sites, a gain after nine idle generations is rare; it gets commoner with size.
        most_idle = min(max(2 * self._size - 11, 9), 3 * self._patience / self._thoroughness)
        counters = stage.counters
        is_sure = bool(counters.get("exhausted")) or counters.get("agreed", 0) >= _ENOUGH_AGREEMENT
        return is_sure or idle >= most_idle or stage.generation >= _MOST_GENERATIONS

    def corrected(self, stage: Stage, design: Incumbent) -> Stage:
        """A member that was lucky with its samples would otherwise lead for ever."""
        assert stage.members is not None
        levels, scores = stage.members.levels, stage.members.scores.copy()
        rows = (levels == design.levels).all(axis=1)
        scores["reliability"][rows] = design.found.value
        scores["unreliability"][rows] = design.found.unreliability
        scores["breach"][rows] = design.breach
        return stage._replace(members=Members(levels, scores))

    @property
    def generation_work(self) -> int:
        return self._population * self._child_work

    @property
    def _patience(self) -> int:
        return int(7 + self._size / 10)

    def _after_shortcut(self, stage: Stage) -> Stage:
        attempt = try_shortcut(self._setting, stage, self.generation_work)
        if attempt.best is not stage.best:
            stage = stage._replace(best=attempt.best, improved_at=stage.generation)
        return stage.after(stage.members, attempt.nodes, exhausted=float(attempt.is_finished))

    def _mates_of(self, rng: np.random.Generator) -> NDArray[np.intp]:
        """A row of other members for each member."""
        members = np.arange(self._population)
        steps = rng.permuted(np.tile(members[1:], (self._population, 1)), axis=1)
        mates: NDArray[np.intp] = (members[:, None] + steps[:, : self._mates]) % self._population
        return mates

    def _agreement(self, stage: Stage, newcomers: Members, offer: Members) -> float:
        """How many newcomers have matched the best design, since it was found."""
        best, agreed = stage.best.standing, stage.counters.get("agreed", 0)
        if offer.size and self._goal.is_better(offer.standing(), best):
            agreed *= not self._goal.is_progress(offer.standing(), best)
            best = offer.standing()
        if not self._goal.is_met(best):
            return 0
        standings = map(newcomers.standing, range(newcomers.size))
        return agreed + sum(not self._goal.is_progress(best, own) for own in standings)

    def _renewed(self, members: Members, restart: bool, initial: Levels) -> Members:
        """`initial` designs take the places of the worst members."""
        renewed = self._newcomers(self._population, initial[:0])
        # A checkpoint of 0.1.0 may have fewer members.
        ranked = [*members.best_first(self._goal), *range(members.size, self._population)]
        staying = max(self._population - len(initial), 0)
        renewed.levels[ranked[staying:]] = initial[: self._population]
        seen: set[bytes] = set()
        for row in [] if restart else ranked[: min(staying, members.size)]:
            wiring = np.packbits(members.levels[row] > 0).tobytes()
            if wiring not in seen:
                renewed.levels[row], renewed.scores[row] = members.levels[row], members.scores[row]
            seen.add(wiring)
        return renewed
