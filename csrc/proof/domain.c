#include "proof/domain.h"

#include "base/elementary.h"

/* Returns how many options it wrote. */
static int32_t list_options(const Catalog *catalog, int32_t link, Option *options)
{
    int32_t count = 0;
    for (int level = 0; level <= catalog->links[link].top_level; level++) {
        /* Where no failure is allowed, only links that cannot fail are of any help. */
        bool is_futile = catalog->goal.floor.down == 0 && !has_budget(catalog) &&
                         !catalog->goal.weights && reliability_at(catalog, link, level) < 1 &&
                         level != catalog->links[link].existing;
        if (is_futile || !is_allowed(catalog, link, level))
            continue;
        Option option = {price_at(catalog, link, level), reliability_at(catalog, link, level), 0,
                         (uint8_t)level};
        /* Not building spares two ports, so there it stays first even beside a free link. */
        int32_t at = count++, first = catalog->goal.ports && !catalog->links[link].existing;
        for (; at > first &&
               (options[at - 1].price > option.price ||
                (options[at - 1].price == option.price && options[at - 1].up < option.up));
             at--)
            options[at] = options[at - 1];
        options[at] = option;
    }
    int32_t kept = 0;
    for (int32_t i = 0; i < count; i++) {
        if (kept == 0 || options[i].up > options[kept - 1].up) {
            options[kept] = options[i];
            options[kept].strength =
                options[kept].up < 1 ? -portable_log1p(-options[kept].up) : INFINITY;
            kept++;
        }
    }
    return kept;
}

static double common_step(const Option *options, int32_t count)
{
    double step = 0;
    for (int32_t i = 0; i < count; i++) {
        double price = options[i].price;
        if (price != floor(price) || price > 1e9)
            return 0;
        while (price > 0) {
            double rest = fmod(step, price);
            step = price;
            price = rest;
        }
    }
    return step;
}

Status open_domain(Workspace *space, const Catalog *catalog, Domain *domain)
{
    size_t levels = 0;
    for (int32_t link = 0; link < catalog->link_count; link++)
        levels += catalog->links[link].top_level + 1u;
    *domain = (Domain){.catalog = catalog};
    domain->options = TAKE(space, Option, levels);
    domain->ranges = TAKE(space, Range, catalog->link_count);
    domain->trail = TAKE(space, Narrowing, levels);
    TRY(space->shortage);
    for (int32_t link = 0; link < catalog->link_count; link++) {
        int32_t first = domain->option_count;
        domain->option_count += list_options(catalog, link, domain->options + first);
        domain->ranges[link] = (Range){first, domain->option_count - 1};
        TRY(spend(space, 40 * catalog->links[link].top_level));
    }
    domain->price_step = common_step(domain->options, domain->option_count);
    return STATUS_OK;
}

void narrow(Domain *domain, int32_t link, Range range)
{
    Range *present = &domain->ranges[link];
    if (range.low == present->low && range.high == present->high)
        return;
    domain->trail[domain->trail_length++] = (Narrowing){link, *present};
    domain->top_version += range.high != present->high;
    *present = range;
}

void restore(Domain *domain, int32_t trail_length)
{
    while (domain->trail_length > trail_length) {
        Narrowing undone = domain->trail[--domain->trail_length];
        domain->top_version += undone.range.high != domain->ranges[undone.link].high;
        domain->ranges[undone.link] = undone.range;
    }
}
