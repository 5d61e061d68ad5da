/* An active-set method. Each link either rests on a corner of its hull or is free between two. */
#include "planes/newton.h"

#include "base/bits.h"

#define RIDGE 1e-5 /* parallel links would make the curvature singular */
#define MOST_ADJUSTMENTS 8
/* The quadratic cannot foresee a larger fall in the hazard than this share. */
#define NEAR_SHARE 0.1
#define FAR_FACTOR 1.15
#define NEAR_FACTOR 16.0

typedef struct {
    Workspace *space;
    const Box *box;
    Quadratic *model;
    const Corner **corner; /* that each rests on, or is free after */
    uint8_t *is_free;
    int32_t *free_rows, free_count;
    double *factor; /* Cholesky's, of the free rows */
    double *solved;
} Stepper;

static double curvature_at(const Quadratic *model, int32_t row, int32_t column)
{
    return model->curvature[row * model->count + column];
}

/* Factors the free rows from `first` on; those before are unchanged. */
static void factor_from(Stepper *stepper, int32_t first)
{
    const Quadratic *model = stepper->model;
    for (int32_t i = first; i < stepper->free_count; i++) {
        double *own = stepper->factor + i * model->count;
        for (int32_t j = 0; j <= i; j++) {
            const double *other = stepper->factor + j * model->count;
            double whole = curvature_at(model, stepper->free_rows[i], stepper->free_rows[j]),
                   sum = whole;
            for (int32_t k = 0; k < j; k++)
                sum -= own[k] * other[k];
            own[j] = j < i ? sum * other[j] : 1 / sqrt(MAX(sum, RIDGE / 2 * whole));
        }
        stepper->space->work += 20 + i * i / 2;
    }
}

/* Solves in place, for the free rows. The factor holds the reciprocals of its diagonal. */
static void solve(const Stepper *stepper, double *values)
{
    int32_t count = stepper->model->count;
    for (int32_t i = 0; i < stepper->free_count; i++) {
        const double *row = stepper->factor + i * count;
        double value = values[i];
        for (int32_t k = 0; k < i; k++)
            value -= row[k] * values[k];
        values[i] = value * row[i];
    }
    for (int32_t i = stepper->free_count - 1; i >= 0; i--) {
        const double *row = stepper->factor + i * count;
        double value = values[i] *= row[i];
        for (int32_t k = 0; k < i; k++)
            values[k] -= row[k] * value;
    }
}

static void move(Stepper *stepper, int32_t row, double strength)
{
    Quadratic *model = stepper->model;
    double change = strength - model->strengths[row];
    model->hazard += change * (change * curvature_at(model, row, row) / 2 - model->pulls[row]);
    model->cost += change * rate_after(stepper->corner[row]);
    model->strengths[row] = strength;
    const double *restrict curvature = model->curvature + row * model->count;
    double *restrict pulls = model->pulls;
    for (int32_t other = 0; other < model->count; other++)
        pulls[other] -= change * curvature[other];
}

/* Moves the free links towards their best point. False where one comes to rest on the way. */
static bool move_free_links(Stepper *stepper, double exchange)
{
    const Quadratic *model = stepper->model;
    double *changes = stepper->solved, share = 1;
    for (int32_t i = 0; i < stepper->free_count; i++) {
        int32_t row = stepper->free_rows[i];
        changes[i] = model->pulls[row] - exchange * rate_after(stepper->corner[row]);
    }
    solve(stepper, changes);
    int32_t blocked = -1;
    for (int32_t i = 0; i < stepper->free_count; i++) {
        int32_t row = stepper->free_rows[i];
        double room = stepper->corner[row][changes[i] > 0].strength - model->strengths[row];
        if (fabs(room) < share * fabs(changes[i])) {
            share = fabs(room / changes[i]);
            blocked = i;
        }
    }
    for (int32_t i = 0; i < stepper->free_count; i++) {
        int32_t row = stepper->free_rows[i];
        const Corner *corner = stepper->corner[row];
        double strength = model->strengths[row] + share * changes[i];
        strength = MIN(MAX(strength, corner[0].strength), corner[1].strength);
        move(stepper, row, i == blocked ? corner[changes[i] > 0].strength : strength);
    }
    stepper->space->work += 30 + stepper->free_count * (10 + model->count);
    if (blocked < 0)
        return true;
    int32_t row = stepper->free_rows[blocked];
    stepper->corner[row] += changes[blocked] > 0;
    stepper->is_free[row] = false;
    memmove(stepper->free_rows + blocked, stepper->free_rows + blocked + 1,
            sizeof row * (size_t)(--stepper->free_count - blocked));
    factor_from(stepper, blocked);
    return false;
}

/* Frees the resting link that would gain most by moving. False where none would. */
static bool free_a_link(Stepper *stepper, double exchange)
{
    const Quadratic *model = stepper->model;
    int32_t chosen = -1;
    bool goes_down = false;
    double most = 1e-9 * fabs(model->hazard);
    for (int32_t row = 0; row < model->count; row++) {
        if (stepper->is_free[row])
            continue;
        const Corner *hull = hull_of(stepper->box, model->links[row]), *at = stepper->corner[row];
        bool has_next = at + 1 < hull + stepper->box->corner_count[model->links[row]];
        double up = has_next ? model->pulls[row] - exchange * rate_after(at) : 0;
        double down = at > hull ? exchange * rate_after(at - 1) - model->pulls[row] : 0;
        double urge = MAX(up, down), gain = urge * urge / curvature_at(model, row, row);
        if (urge > 0 && gain > most) {
            most = gain;
            chosen = row;
            goes_down = down > up;
        }
    }
    stepper->space->work += 5 * model->count;
    if (chosen < 0)
        return false;
    stepper->corner[chosen] -= goes_down;
    stepper->is_free[chosen] = true;
    stepper->free_rows[stepper->free_count++] = chosen;
    factor_from(stepper, stepper->free_count - 1);
    return true;
}

static Status minimise(Stepper *stepper, double exchange)
{
    for (int32_t pivot = 0; pivot < 10 + 4 * stepper->model->count; pivot++) {
        TRY(spend(stepper->space, 0));
        if (move_free_links(stepper, exchange) && !free_a_link(stepper, exchange))
            break;
    }
    return STATUS_OK;
}

/* The exchange at which the free links would end at the floor or the budget, within a factor
 * of 2. */
static double exchange_for(Stepper *stepper, Target target, double exchange)
{
    const Quadratic *model = stepper->model;
    double *rates = stepper->solved, give = 0;
    for (int32_t i = 0; i < stepper->free_count; i++)
        rates[i] = rate_after(stepper->corner[stepper->free_rows[i]]) * exchange;
    solve(stepper, rates);
    for (int32_t i = 0; i < stepper->free_count; i++)
        give += rates[i] * rate_after(stepper->corner[stepper->free_rows[i]]) * exchange;
    double excess = target.has_budget ? (model->cost - target.most_cost) * exchange
                                      : target.most_hazard - model->hazard;
    double factor = give > 0 ? 1 + excess / give : excess > 0 ? 2 : 0;
    if (!target.has_budget && give > 0)
        factor = sqrt(MAX(2 * factor - 1, 0));
    return exchange * MIN(MAX(factor, 0.5), 2);
}

Status newton_step(Workspace *space, const Box *box, Target target, Quadratic *model,
                   double *exchange)
{
    Mark mark = space->top;
    int32_t count = model->count;
    Stepper stepper = {space,
                       box,
                       model,
                       TAKE(space, const Corner *, count),
                       TAKE(space, uint8_t, count),
                       TAKE(space, int32_t, count),
                       0,
                       TAKE(space, double, count * count),
                       TAKE(space, double, count)};
    TRY(space->shortage);
    for (int32_t row = 0; row < count; row++) {
        int32_t link = model->links[row];
        double *own = &model->curvature[row * count + row];
        *own += RIDGE * (*own + 1e-6 * model->hazard) + DBL_MIN;
        stepper.corner[row] = &hull_of(box, link)[corner_below(box, link, model->strengths[row])];
        stepper.is_free[row] = model->strengths[row] > stepper.corner[row]->strength;
        if (stepper.is_free[row])
            stepper.free_rows[stepper.free_count++] = row;
    }
    factor_from(&stepper, 0);

    double first = *exchange, hazard = model->hazard, cost = model->cost;
    TRY(minimise(&stepper, first));
    double fall = hazard - model->hazard + first * (cost - model->cost);
    double reach = fall > NEAR_SHARE * hazard ? FAR_FACTOR : NEAR_FACTOR;
    for (int round = 0; round < MOST_ADJUSTMENTS; round++) {
        double next = exchange_for(&stepper, target, *exchange);
        next = MIN(MAX(next, first / reach), first * reach);
        if (fabs(next - *exchange) <= 1e-3 * next)
            break;
        TRY(minimise(&stepper, *exchange = next));
    }
    release(space, mark);
    return STATUS_OK;
}
