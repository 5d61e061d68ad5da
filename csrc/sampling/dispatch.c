#include "sampling/dispatch.h"

#include <string.h>

#include "base/bits.h"

/* Each digit settles half of the open samples. Some of the 512 are nearly always open before the
 * tenth, so looking earlier would only cost mispredicted branches. */
#define FIRST_DIGITS 10

#define KERNEL(name) name##_portable
#define TARGET
#if HAVE_GNU_C
typedef uint64_t Vector128 __attribute__((vector_size(16)));
#define VECTOR Vector128
#define ANY_SET(v) (((v)[0] | (v)[1]) != 0)
#else
#define VECTOR uint64_t
#define ANY_SET(v) ((v) != 0)
#endif
#include "sampling/block_kernel.h"

/* GCC cannot align a Windows stack for wide vectors (its bug 54412). It is safe only where the
 * assembler has been told to make every vector move an unaligned one. */
#if defined(_WIN32) && !defined(__clang__) && !defined(NETOPT_UNALIGNED_MOVES)
#define CAN_SPILL_VECTORS 0
#else
#define CAN_SPILL_VECTORS 1
#endif

typedef struct {
    const char *name;
    BlockKernel kernel;
} Path;

#if HAVE_GNU_C && defined(__x86_64__) && CAN_SPILL_VECTORS
#include <cpuid.h>
#include <immintrin.h>

typedef uint64_t Vector256 __attribute__((vector_size(32)));
#define KERNEL(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
#define VECTOR Vector256
#define ANY_SET(v) (!_mm256_testz_si256((__m256i)(v), (__m256i)(v)))
#include "sampling/block_kernel.h"

typedef uint64_t Vector512 __attribute__((vector_size(64)));
#define KERNEL(name) name##_avx512
#define TARGET __attribute__((target("avx512f")))
#define VECTOR Vector512
#define ANY_SET(v) (_mm512_test_epi64_mask((__m512i)(v), (__m512i)(v)) != 0)
#include "sampling/block_kernel.h"

static const Path PATHS[] = {{"portable", sample_block_portable},
                             {"avx2", sample_block_avx2},
                             {"avx512", sample_block_avx512}};

/* The registers that the system saves for each thread, as XGETBV tells them. */
#define SAVES_AVX 0x06u
#define SAVES_AVX512 0xe6u

/* __builtin_cpu_supports needs a runtime library that not every Clang has. */
static Simd ask_processor(void)
{
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !(c & bit_AVX))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if ((saved & SAVES_AVX) != SAVES_AVX || !__get_cpuid_count(7, 0, &a, &b, &c, &d) ||
        !(b & bit_AVX2))
        return 0;
    return (saved & SAVES_AVX512) == SAVES_AVX512 && (b & bit_AVX512F) ? 2 : 1;
}

/* In a virtual machine, asking takes longer than sampling a small network. */
Simd widest_simd(void)
{
    static Simd known = -1;
    Simd widest = __atomic_load_n(&known, __ATOMIC_RELAXED);
    if (widest < 0)
        __atomic_store_n(&known, widest = ask_processor(), __ATOMIC_RELAXED);
    return widest;
}

#elif HAVE_GNU_C && defined(__aarch64__)
#include <arm_neon.h>

/* NEON rotates by a shift and a shift that inserts, and tests a vector by one pairwise maximum. */
#define KERNEL(name) name##_neon
#define TARGET
#define VECTOR uint64x2_t
#define ROTATE(v, by) vsriq_n_u64(vshlq_n_u64(v, by), v, 64 - (by))
#define ANY_SET(v) \
    (vreinterpretq_u64_u32(vpmaxq_u32(vreinterpretq_u32_u64(v), vreinterpretq_u32_u64(v)))[0] != 0)
#include "sampling/block_kernel.h"

static const Path PATHS[] = {{"portable", sample_block_portable}, {"neon", sample_block_neon}};

/* Every ARM64 processor has it. */
Simd widest_simd(void)
{
    return 1;
}

#else
static const Path PATHS[] = {{"portable", sample_block_portable}};

Simd widest_simd(void)
{
    return 0;
}

#endif

const char *simd_name(Simd simd)
{
    return PATHS[simd].name;
}

BlockKernel kernel_for(Simd simd)
{
    return PATHS[simd].kernel;
}
