#include "elimination/circuit.h"

#include "base/bits.h"

static void add_switch(Circuit *circuit, int32_t variable)
{
    Part *part = &circuit->parts[circuit->part_count - 1];
    if (part->switch_count == PART_SWITCHES) {
        int32_t joint = circuit->node_count++;
        circuit->parts[circuit->part_count++] = (Part){joint, part->b, CERTAIN, -1, 0, {0}};
        part->b = joint;
        part++;
    }
    int32_t at = part->switch_count++;
    for (; at > 0 && part->switches[at - 1] > variable; at--)
        part->switches[at] = part->switches[at - 1];
    part->switches[at] = variable;
}

/* Numbers the switches from 0, since the nodes are not all counted yet. */
static void add_parts(Circuit *circuit, const Graph *graph, const int32_t *switch_of_risk,
                      const int32_t *switch_of_node)
{
    for (int32_t i = 0; i < graph->link_count; i++) {
        const Link *link = &graph->links[i];
        if (link->a == link->b)
            continue;
        circuit->parts[circuit->part_count++] = (Part){link->a, link->b, link->chance, i, 0, {0}};
        if (switch_of_node[link->a] >= 0)
            add_switch(circuit, switch_of_node[link->a]);
        if (switch_of_node[link->b] >= 0)
            add_switch(circuit, switch_of_node[link->b]);
        Exposure exposure = exposure_of(graph, i);
        for (int32_t j = 0; j < exposure.count; j++)
            if (switch_of_risk[exposure.risks[j]] >= 0)
                add_switch(circuit, switch_of_risk[exposure.risks[j]]);
    }
}

Status make_circuit(Workspace *space, const Graph *graph, int32_t root, Circuit *circuit)
{
    int32_t nodes = graph->node_count, joints = 0, switch_count = 0;
    for (int32_t i = 0; i < graph->link_count; i++)
        joints += (exposure_of(graph, i).count + 1) / PART_SWITCHES;
    *circuit = (Circuit){.node_count = nodes, .root = root, .factor = CERTAIN};
    circuit->parts = TAKE(space, Part, graph->link_count + joints + nodes);
    circuit->needy = TAKE_ZEROED(space, uint8_t, nodes + joints);
    circuit->chances = TAKE(space, Chance, 2 * nodes + joints + graph->risks.count);
    circuit->causes = TAKE(space, int32_t, 2 * nodes + joints + graph->risks.count);
    TRY(space->shortage);
    Mark mark = space->top;
    int32_t *switches = TAKE(space, int32_t, nodes + graph->risks.count);
    int32_t *switch_of_risk = TAKE(space, int32_t, graph->risks.count);
    int32_t *switch_of_node = TAKE(space, int32_t, nodes);
    uint8_t *has_part = TAKE_ZEROED(space, uint8_t, nodes + joints);
    TRY(space->shortage);

    for (int32_t risk = 0; risk < graph->risks.count; risk++) {
        switches[switch_count] = cause_of_risk(graph, risk);
        switch_of_risk[risk] = graph->risks.chances[risk].down > 0 ? switch_count++ : -1;
    }
    circuit->risk_count = switch_count;
    for (int32_t node = 0; node < nodes; node++) {
        circuit->needy[node] = root == ANY_TERMINAL && is_terminal(graph, node);
        if (circuit->needy[node])
            circuit->factor = both(circuit->factor, node_chance(graph, node));
        switches[switch_count] = cause_of_node(graph, node);
        switch_of_node[node] = can_fail(graph, node) && !circuit->needy[node] ? switch_count++ : -1;
    }
    add_parts(circuit, graph, switch_of_risk, switch_of_node);

    for (Part *part = circuit->parts; part < circuit->parts + circuit->part_count; part++) {
        has_part[part->a] = has_part[part->b] = true;
        for (int32_t i = 0; i < part->switch_count; i++)
            part->switches[i] += circuit->node_count;
    }
    for (int32_t node = 0; node < nodes; node++)
        if (!has_part[node])
            circuit->parts[circuit->part_count++] = (Part){node, node, CERTAIN, -1, 0, {0}};
    for (int32_t i = 0; i < switch_count; i++) {
        circuit->causes[circuit->node_count + i] = switches[i];
        circuit->chances[circuit->node_count + i] = cause_chance(graph, switches[i]);
    }
    circuit->variable_count = circuit->node_count + switch_count;
    release(space, mark);
    return spend(space, 20 * (int64_t)circuit->part_count);
}
