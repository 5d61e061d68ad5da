/* The usual Monte Carlo, for comparison: one sample at a time, with union-find. It has a quick
 * generator, path halving, and stops a sample as soon as everything is joined. */
#include <stdint.h>

static uint64_t next_random(uint64_t *state)
{
    uint64_t word = *state += 0x9e3779b97f4a7c15u;
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9u;
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebu;
    return word ^ (word >> 31);
}

static int root_of(int *parent, int node)
{
    while (parent[node] != node) {
        parent[node] = parent[parent[node]];
        node = parent[node];
    }
    return node;
}

long count_failures(int nodes, int links, const int32_t *ends, double p, long samples)
{
    uint64_t state = 1, threshold = (uint64_t)(p * 0x1p64);
    int parent[nodes];
    long failures = 0;
    for (long sample = 0; sample < samples; sample++) {
        for (int node = 0; node < nodes; node++)
            parent[node] = node;
        int groups = nodes;
        for (int link = 0; link < links && groups > 1; link++) {
            if (next_random(&state) >= threshold)
                continue;
            int a = root_of(parent, ends[2 * link]), b = root_of(parent, ends[2 * link + 1]);
            if (a != b) {
                parent[a] = b;
                groups--;
            }
        }
        failures += groups > 1;
    }
    return failures;
}
