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

#if HAVE_GNU_C && defined(__x86_64__) && !defined(_WIN32)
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

Simd widest_simd(void)
{
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f"))
        return SIMD_AVX512;
    return __builtin_cpu_supports("avx2") ? SIMD_AVX2 : SIMD_PORTABLE;
}

BlockKernel kernel_for(Simd simd)
{
    if (simd == SIMD_AVX512)
        return sample_block_avx512;
    return simd == SIMD_AVX2 ? sample_block_avx2 : sample_block_portable;
}

#else

Simd widest_simd(void)
{
    return SIMD_PORTABLE;
}

BlockKernel kernel_for(Simd simd)
{
    (void)simd;
    return sample_block_portable;
}

#endif
