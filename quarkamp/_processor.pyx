"""What this processor can run. This module itself runs on any."""

cdef extern from *:
    """
    #ifdef __x86_64__
    #define has_avx2() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    #define has_avx512() (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    #else
    #define has_avx512() 0
    #define has_avx2() 0
    #endif
    """
    bint has_avx2()
    bint has_avx512()

#: The instruction sets that it has, slowest first.
SUPPORTED = ("portable", "avx2", "avx512")[:1 + has_avx2() + (has_avx2() and has_avx512())]
