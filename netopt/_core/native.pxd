# The parts of csrc/ that Cython uses. The headers state the invariants.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t


cdef extern from "base/status.h" nogil:
    ctypedef enum Status:
        STATUS_OK
        STATUS_STOPPED
        STATUS_TOO_HARD
        STATUS_MEMORY_LIMIT
        STATUS_OUT_OF_MEMORY

    bint is_past_limit(Status status)


cdef extern from "base/platform.h" nogil:
    double monotonic_seconds()


cdef extern from "base/bits.h" nogil:
    int bits_to_hold(size_t count)
    size_t hash_place(uint64_t key, int bits)


cdef extern from "base/random.h" nogil:
    uint64_t scramble(uint64_t word)


cdef extern from "base/workspace.h" nogil:
    ctypedef struct CControl "Control":
        double deadline
        size_t max_memory
        int threads
        int (*interrupted)(void *) noexcept nogil
        void *context
        double next_question
        int64_t stop

    ctypedef struct Mark:
        pass

    ctypedef struct Workspace:
        int64_t work
        Status shortage
        Mark top

    void workspace_init(Workspace *space, CControl *control, bint on_calling_thread)
    void workspace_free(Workspace *space)
    void *take_bytes(Workspace *space, size_t size)
    void *take_zeroed_bytes(Workspace *space, size_t size)
    void release(Workspace *space, Mark mark)
    void free_buffers(Workspace *space)
    Status spend(Workspace *space, int64_t work)


cdef extern from "base/parallel.h" nogil:
    ctypedef Status (*Task)(void *context, Workspace *space, int64_t index) noexcept nogil
    Status run_tasks(CControl *control, Task task, void *context, int64_t count)


cdef extern from "base/graph.h" nogil:
    ctypedef struct Chance:
        double up
        double down

    ctypedef struct Link:
        int32_t a
        int32_t b
        Chance chance

    ctypedef struct Exposure:
        const int32_t *risks
        int32_t count

    ctypedef struct Risks:
        int32_t count
        Chance *chances
        Exposure *exposures

    ctypedef struct CGraph "Graph":
        int32_t node_count
        int32_t link_count
        Link *links
        uint8_t *terminal
        Chance *nodes
        Risks risks

    Chance chance_of(double up)
    Chance settled(Chance chance)
    Chance both(Chance a, Chance b)
    bint is_terminal(const CGraph *graph, int32_t node)
    int32_t first_terminal(const CGraph *graph)
    void reset_sets(int32_t *parent, int32_t count)
    int32_t find_set(int32_t *parent, int32_t member)
    bint unite_sets(int32_t *parent, int32_t a, int32_t b)


cdef extern from "base/causes.h" nogil:
    int32_t cause_count(const CGraph *graph)
    Chance cause_chance(const CGraph *graph, int32_t cause)


cdef extern from "exact/exact.h" nogil:
    enum:
        ENGINE_FRONTIER
        ENGINE_SUBSETS
        ENGINE_ELIMINATION
        ENGINE_ANY
    const int64_t UNLIMITED_WORK

    ctypedef Status (*BlockEngine)(Workspace *, const CGraph *, Chance *) noexcept nogil

    ctypedef struct ExactJob:
        int engines
        int64_t work_limit
        CGraph *leftover
        BlockEngine own_engine
        int engines_used
        bint finishes
        bint may_fork

    Status exact_solve(Workspace *space, const CGraph *graph, ExactJob *job, Chance *result,
                       double *slopes)


cdef extern from "sampling/monte_carlo.h" nogil:
    enum:
        BLOCK_SAMPLES

    ctypedef int Simd

    ctypedef struct Sampler:
        pass

    ctypedef struct Count:
        int64_t samples
        int64_t failures
        int64_t *served

    const char *simd_name(Simd simd)
    Simd widest_simd()
    Status prepare_sampler(Workspace *space, const CGraph *graph, Simd simd, Sampler *sampler)
    Status count_failures_in_parallel(CControl *control, const Sampler *sampler, uint64_t seed,
                                      int64_t first_block, int64_t samples, Count *count)


cdef extern from "sampling/rare_event.h" nogil:
    ctypedef struct Tally:
        int64_t samples
        double sum
        double largest

    ctypedef struct RareSampler:
        double power

    double tally_error(const Tally *tally)
    Status prepare_rare_sampler(Workspace *space, const CGraph *graph, uint64_t seed,
                                RareSampler *sampler)
    void scale_failures(RareSampler *sampler, const double *factors)
    Status tally_samples_in_parallel(CControl *control, const RareSampler *sampler, uint64_t seed,
                                     int64_t first, int64_t samples, Tally *tally)


cdef extern from "sampling/repairs.h" nogil:
    ctypedef struct Repairs:
        double *unserved
        double *repair_rates

    Status sample_repairs(Workspace *space, const CGraph *graph, const double *flows, uint64_t seed,
                          int64_t samples, Repairs *sums)


cdef extern from "design/catalog.h" nogil:
    ctypedef struct LinkType:
        double reliability
        double unit_cost
        double fixed_cost
        double failure_rate
        double unit_failure_rate
        double repair_hours

    ctypedef struct Candidate:
        int32_t a
        int32_t b
        int32_t menu
        uint8_t top_level
        uint8_t existing
        double length
        double paid_length
        double fixed_cost

    ctypedef struct Goal:
        Chance floor
        double budget
        bint by_mean
        Chance other_floor
        const double *weights
        const Chance *site_floors
        const int32_t *ports
        bint no_single_failure
        bint excuses_bridges

    ctypedef struct CCatalog "Catalog":
        int32_t node_count
        int32_t link_count
        const Candidate *links
        const LinkType *types
        Goal goal
        const CGraph *whole
        const CGraph *by_site
        const int32_t *risk_start
        const int32_t *risk_sites
        const uint8_t *is_source
        const uint8_t *terminal
        const Chance *nodes

    double price_at(const CCatalog *catalog, int32_t link, int level)
    double reliability_at(const CCatalog *catalog, int32_t link, int level)
    bint is_allowed(const CCatalog *catalog, int32_t link, int level)
    int best_level(const CCatalog *catalog, int32_t link)
    double design_cost(const CCatalog *catalog, const uint8_t *levels)
    Status design_graph(Workspace *space, const CCatalog *catalog, const CGraph *full,
                        const uint8_t *levels, CGraph *graph)


cdef extern from "design/breach.h" nogil:
    ctypedef struct Breach:
        double least
        double most
        Chance best_mean
        Chance worst_mean

    Status find_breach(Workspace *space, const CCatalog *catalog, const CGraph *by_site,
                       int64_t work_limit, Breach *breach, double *hazards)
    Status find_port_breach(Workspace *space, const CCatalog *catalog, const CGraph *graph,
                            double *breach)


cdef extern from "design/single_failures.h" nogil:
    ctypedef struct SingleFailures:
        int32_t count
        int32_t cause
        int32_t site

    Status count_single_failures(Workspace *space, const CCatalog *catalog, const CGraph *by_site,
                                 SingleFailures *found)

cdef extern from "design/unavoidable.h" nogil:
    Status find_unavoidable(Workspace *space, const CCatalog *catalog, int64_t work_limit,
                            double *site_downs, double *whole_down)


cdef extern from "design/assess.h" nogil:
    ctypedef enum AssessMethod:
        ASSESS_EXACT
        ASSESS_AUTO
        ASSESS_MONTE_CARLO
        ASSESS_RARE_EVENT

    ctypedef struct AssessPolicy:
        AssessMethod method
        ExactJob exact
        int64_t samples
        bint may_bound

    ctypedef struct Assessment:
        Chance chance
        double error
        bint exact
        double breach
        Chance other

    Status assess(Workspace *space, const CCatalog *catalog, const uint8_t *levels,
                  const AssessPolicy *policy, uint64_t seed, Assessment *assessment,
                  double *site_hazards)


cdef extern from "search/improve.h" nogil:
    ctypedef struct Atlas:
        int32_t useful_sites
        bint is_routed

    ctypedef struct Child:
        uint8_t *levels
        const uint8_t *mates
        int32_t mate_count
        uint64_t seed
        int64_t work
        int64_t exact_limit
        double weight
        Assessment assessment
        double cost
        bint done
        int64_t trials

    Status make_child(Workspace *space, const Atlas *atlas, Child *child)


cdef extern from "search/price_cap.h" nogil:
    Status build_useful_atlas(Workspace *space, const CCatalog *catalog, Atlas *atlas)


cdef extern from "proof/best.h" nogil:
    ctypedef struct Domain:
        pass

    ctypedef struct Best:
        uint8_t *levels
        bint has_design
        double cost
        Chance chance

    Status open_domain(Workspace *space, const CCatalog *catalog, Domain *domain)
    double objective_to_beat(const Domain *domain, const Best *best)


cdef extern from "proof/branch.h" nogil:
    ctypedef struct Proof:
        Best best
        double lower_bound
        bint finished
        int64_t nodes

    Status prove_up_to(Workspace *space, const CCatalog *catalog, double threshold,
                       int64_t most_nodes, Proof *proof)


cdef extern from "planes/diagram.h" nogil:
    ctypedef struct Diagram:
        pass

    Status record_diagram(Workspace *space, const CGraph *graph, int64_t most_moves,
                          Diagram *diagram)
    double replay_hazard(Workspace *space, Diagram *diagram, const double *strengths)
    void replay_pulls(Workspace *space, Diagram *diagram, double *pulls)
    Status replay_curvature(Workspace *space, const Diagram *diagram, const double *pulls,
                            const int32_t *place, int32_t count, double *curvature)
    Status replay_pair_pulls(Workspace *space, const Diagram *diagram, double *pair_pulls)


cdef extern from "planes/explore.h" nogil:
    ctypedef struct Node:
        pass

    ctypedef struct Lesson:
        pass

    ctypedef struct Round:
        const Domain *domain
        size_t node_size
        const Lesson *lessons
        int64_t work
        bint depth_first
        int most_steps
        int64_t most_moves

    ctypedef struct Share:
        char *nodes
        int32_t count
        int32_t capacity
        Best best
        Lesson *lessons
        int64_t explored
        int64_t work

    bint planes_apply(const CCatalog *catalog, const Best *best)
    void make_root(const Domain *domain, const uint8_t *levels, Node *root)
    Status explore_share(Workspace *space, const Round *round, Share *share)


cdef extern from "base/elementary.h" nogil:
    double portable_exp(double x)
    double portable_expm1(double x)
    double portable_log(double x)
    double portable_log1p(double x)
    double portable_pow(double base, double exponent)
