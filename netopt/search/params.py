"""The parameters of the chapter's genetic algorithm."""

from dataclasses import dataclass

from netopt.model import checks


@dataclass(frozen=True)
class GAParams:
    """For `method="ga"`. The defaults are those that Smith and Dengiz used on ten nodes.

    mutation_share:  the share of each generation that is mutated.
    mutation_rate:   the chance that a gene of a mutated child changes.
    crossover_rate:  the chance that a child mixes its parents, and is not a copy of one.
    penalty_rate:    the exponent of the penalty at generation 0.
    evaluation:      "exact"; "monte-carlo", on the growing schedule with the best check; or "auto",
                     which is exact if even the full network is quick to solve.
    """

    population_size: int = 90
    mutation_share: float = 0.25
    mutation_rate: float = 0.25
    crossover_rate: float = 1.0
    penalty_rate: float = 6
    evaluation: str = "auto"

    def __post_init__(self) -> None:
        self.__dict__.update(
            population_size=checks.whole_number(self.population_size, "population_size", 2, 10**6),
            mutation_share=checks.probability(self.mutation_share, "mutation_share"),
            mutation_rate=checks.probability(self.mutation_rate, "mutation_rate"),
            crossover_rate=checks.probability(self.crossover_rate, "crossover_rate"),
            penalty_rate=checks.amount(self.penalty_rate, "penalty_rate"),
        )
        checks.one_of(self.evaluation, "evaluation", ("auto", "exact", "monte-carlo"))
