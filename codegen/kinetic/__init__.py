"""The collision kernels of Arnold, Moore and Yaffe's kinetic theory, JHEP 01 (2003) 030."""
