"""What this processor can run. This module itself runs on any."""

cdef extern from *:
    """
    #ifdef __x86_64__
    #define has_avx2() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    #else
    #define has_avx2() 0
    #endif
    """
    bint has_avx2()

#: The instruction sets that it has, slowest first.
SUPPORTED = ("portable", "avx2") if has_avx2() else ("portable",)
