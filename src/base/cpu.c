#include "base/cpu.h"

#include <stdlib.h>
#include <strings.h>

static em_isa widest(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return EM_ISA_AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return EM_ISA_AVX2;
#endif
    return EM_ISA_PORTABLE;
}

em_isa em_cpu_isa(void)
{
    const em_isa limit = widest();
    const char *wanted = getenv("ECHOMOT_SIMD");
    for (em_isa isa = EM_ISA_PORTABLE; wanted && isa < limit; isa++)
        if (strcasecmp(wanted, em_isa_name(isa)) == 0)
            return isa;
    return limit;
}

const char *em_isa_name(em_isa isa)
{
    static const char *const names[EM_ISA_COUNT] = {"portable", "avx2", "avx512"};
    return names[isa];
}
