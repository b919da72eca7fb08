# The partons that one task has made and removed, kept until all tasks are done.

from libc.stdlib cimport realloc
from libc.string cimport memcpy

# A list that grows, of items of one size.
cdef struct Growing:
    char* items
    size_t bytes
    size_t room
    bint out_of_memory

cdef struct Changes:
    Growing born  # of Parton
    Growing gone  # of Py_ssize_t, each the place of a vacancy


cdef inline void append(Growing* growing, const void* item, size_t size) noexcept nogil:
    cdef size_t room = 2 * growing.room + 256 * size
    cdef char* larger
    if growing.bytes + size > growing.room:
        larger = <char*>realloc(growing.items, room)
        if larger == NULL:
            growing.out_of_memory = True
            return
        growing.items, growing.room = larger, room
    memcpy(growing.items + growing.bytes, item, size)
    growing.bytes += size


cdef inline bytes contents(const Growing* growing):
    if growing.out_of_memory:
        raise MemoryError
    return growing.items[:growing.bytes] if growing.bytes else b""
