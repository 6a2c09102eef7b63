/* The instruction set that the hot kernels use, chosen at run time. */
#ifndef EM_CPU_H
#define EM_CPU_H

typedef enum { EM_ISA_PORTABLE, EM_ISA_AVX2, EM_ISA_AVX512, EM_ISA_COUNT } em_isa;

/** The widest set that this processor has, or a narrower one that the variable ECHOMOT_SIMD names. */
em_isa em_cpu_isa(void);

const char *em_isa_name(em_isa isa);

/*
 * A source named *_simd.c is compiled once for each set and defines `EM_ISA_NAME(name)`.
 * EM_ISA_DECLARE declares those twins, and EM_ISA_PICK points at one.
 */
#define EM_ISA_DECLARE(type, name) extern type name##_portable, name##_avx2, name##_avx512
#ifdef __x86_64__
#define EM_ISA_PICK(name, isa)                                                                               \
    ((isa) == EM_ISA_AVX512 ? &name##_avx512 : (isa) == EM_ISA_AVX2 ? &name##_avx2 : &name##_portable)
#else
#define EM_ISA_PICK(name, isa) ((void)(isa), &name##_portable)
#endif

#endif
