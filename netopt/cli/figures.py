"""A network's figures, in the terms that a planner acts on."""

from collections import Counter
from collections.abc import Sequence

from netopt import wording
from netopt.analysis.ranking import RankedPart
from netopt.cli.terminal import print_facts, print_table, show
from netopt.model.cut import Cut, part_names
from netopt.model.network import Network, counts_customers, weight_title
from netopt.model.pieces import unconnected_sites
from netopt.model.rates import MINUTES_A_YEAR
from netopt.model.site_result import SiteResult, weighted_mean, worst_first

_MOST_PARTS_NAMED = 8


def print_ranking(title: str, ranking: Sequence[RankedPart], unreliability: float) -> None:
    rows = (
        (
            *((part.source, part.target) if part.kind == "link" else (part.title, "")),
            f"{part.p:.9g}",
            f"{part.importance:.4g}",
            f"{part.gain:.4g}",
            f"{part.gain / unreliability:.1%}" if unreliability else "",
        )
        for part in ranking
    )
    if error := max((part.error for part in ranking), default=0):
        title += f" (dR/dp within {error:.2g})"
    print_table(title, ("from", "to", "p", "dR/dp", "gain if perfect", "of downtime"), rows, left=2)


def _site_means(result: SiteResult) -> None:
    network, about = result.network, "about " * (not result.exact)
    minutes = f"{about}{wording.figure(result.mean_unreliability * MINUTES_A_YEAR)} minutes a year"
    is_by_customer = counts_customers(network)
    facts = [("SAIDI" if is_by_customer else "Downtime", minutes)]
    if (outages := result.mean_outages_a_year) is not None:
        count = (
            f"{wording.figure(outages)} outages a year"
            if is_by_customer
            else wording.outages(outages)
        )
        if outages:
            lasting = wording.duration(result.mean_unreliability * MINUTES_A_YEAR * 60 / outages)
            count += f", lasting {lasting} on average"
        facts.append(("SAIFI" if is_by_customer else "Outages", about + count))
    if not result.exact:
        ends = (result.unreliability_low, result.unreliability_high)
        span = wording.small_interval(
            *(weighted_mean(result, end) * MINUTES_A_YEAR for end in ends)
        )
        kind = (
            "guaranteed"
            if result.guaranteed
            else f"by the sites' 95% intervals, seed {result.seed}"
        )
        facts.append(("Range", f"{span} minutes ({kind})"))
    whose = (
        f"For the mean of {wording.amount(result.weights.sum())} customers"
        if is_by_customer
        else f"For the mean site, by {weight_title(network)}"
        if network.weights is not None
        else "For the mean site"
    )
    show("\n")
    if is_by_customer:
        facts.append(("Assumed", wording.INSTANT_SWITCHING))
    print_facts(f"{whose} (this counts lost connection only)", facts)


def print_sites(result: SiteResult, top: int, only_connected: bool = False) -> None:
    """A source is left out unless it can be down."""
    network, sources = result.network, set(result.network.sources)
    order = [
        at
        for at in worst_first(result)
        if result.nodes[at] not in sources or result.unreliability[at]
    ]
    if only_connected:
        is_apart = unconnected_sites(network)
        only_connected, order = bool(is_apart.any()), [at for at in order if not is_apart[at]]
    shown = order[:top]
    columns: dict[str, list[str]] = {
        "site": [
            f"{result.nodes[at]}" + " (source)" * (result.nodes[at] in sources) for at in shown
        ],
        "availability": [
            wording.chance(result.value[at], result.unreliability[at]) for at in shown
        ],
        "minutes a year": [
            wording.figure(result.unreliability[at] * MINUTES_A_YEAR) for at in shown
        ],
    }
    if not result.exact:
        ends = (result.unreliability_low, result.unreliability_high)
        columns["guaranteed" if result.guaranteed else "95% interval"] = [
            wording.small_interval(*(end[at] * MINUTES_A_YEAR for end in ends)) for at in shown
        ]
    if result.outages_a_year is not None:
        columns["outages a year"] = [wording.figure(result.outages_a_year[at]) for at in shown]
    if network.weights is not None:
        columns[weight_title(network)] = [wording.amount(network.weights[at]) for at in shown]
    kind = "exact" if result.exact else "bounded" if result.guaranteed else "estimates"
    more = f"; {len(shown)} of {len(order):,}" * (len(shown) < len(order))
    print_table(
        f"{'Connected sites' if only_connected else 'Sites'}, the worst first ({kind}{more})",
        list(columns),
        zip(*columns.values(), strict=True),
        left=1,
    )
    if not only_connected:
        _site_means(result)


def _parts(cut: Cut, network: Network) -> str:
    names = part_names(cut, network)
    more = len(names) - _MOST_PARTS_NAMED
    return "; ".join(names[:_MOST_PARTS_NAMED]) + f"; and {more:,} more" * (more > 0)


def print_cuts(cuts: Sequence[Cut], singles: Sequence[Cut], network: Network) -> None:
    if not cuts or not cuts[0].size:
        why = (
            "a terminal is cut off with everything up"
            if cuts
            else "no failures can cut a terminal off"
        )
        show(f"\nThere are no cuts to list: {why}.\n")
        return
    rows = (
        (
            _parts(cut, network),
            "single point of failure" * (cut.size == 1),
            f"{cut.probability:.3g}",
            wording.downtime(cut.probability),
        )
        for cut in cuts
    )
    print_table("Likeliest cuts", ("down together", "", "probability", "time a year"), rows, left=2)
    kinds = Counter("link" if cut.links else "site" if cut.nodes else "risk" for cut in singles)
    counts = ", ".join(wording.counted(count, kind) for kind, count in sorted(kinds.items()))
    unlisted = [cut for cut in singles if cut not in cuts]
    also = (
        f"; the likeliest of those not above is {_parts(unlisted[0], network)}" if unlisted else ""
    )
    show(f"\nSingle points of failure: {wording.printable((counts or 'none') + also)}\n")
