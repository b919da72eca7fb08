"""Cross a process into one of the generated kernels."""

from libc.stdlib cimport abs

from quarkamp.kernels cimport AA, AAA, AAB, AB, ABA, ABB, ABC

from quarkamp._processes import find_among
from quarkamp._species import BY_PDG

include "shapes.pxi"
include "screened_names.pxi"

# Spins times colours by |PDG code|, or zero for what is no parton.
cdef int STATES[GLUON_CODE + 1]
STATES[:] = [BY_PDG[code].states if code in BY_PDG else 0 for code in range(GLUON_CODE + 1)]


cdef void _helicity_kernel(const int* pdg, Crossing* out) noexcept nogil:
    """Outgoing quarks keep their order where they can, since Table 1 is not symmetric."""
    cdef int leg, other, taken = 0, count = out.incoming
    for leg in range(count):
        other = count
        while pdg[other] != pdg[leg] or taken >> other & 1:
            other += 1
        taken |= 1 << other
        out.order[leg], out.order[count + leg] = leg, other
    out.average = 1
    if count == 2:
        out.kernel = AA if pdg[0] == pdg[1] else AB
    elif pdg[0] == pdg[1]:
        out.kernel = AAA if pdg[1] == pdg[2] else AAB
    else:
        out.kernel = ABA if pdg[0] == pdg[2] else ABB if pdg[1] == pdg[2] else ABC


cdef int _lines(const int* pdg, int wanted, Crossing* out) noexcept nogil:
    """Add the flavours that have `wanted` kets and bras each, and return how many there are."""
    cdef int ends[2][6]
    cdef int counts[2]
    cdef int flavour, leg, bra, found = 0
    for flavour in range(1, GLUON_CODE):
        counts[0] = counts[1] = 0
        for leg in range(out.size):
            if abs(pdg[leg]) == flavour:
                bra = (pdg[leg] > 0) != (leg < out.incoming)
                ends[bra][counts[bra]] = leg
                counts[bra] += 1
        if counts[0] == counts[1] == wanted:
            found += 1
            for leg in range(wanted):
                out.order[2 * out.lines], out.order[2 * out.lines + 1] = ends[0][leg], ends[1][leg]
                out.lines += 1
    return found


cdef bint cross(
    const int* pdg, int incoming, int outgoing, bint general, Crossing* out
) noexcept nogil:
    if not (2 <= incoming <= 3 and 2 <= outgoing <= 3):
        return False
    cdef int leg, n, flavours = 0, positive = 0
    out.size, out.incoming, out.lines, out.incoming_gluons = incoming + outgoing, incoming, 0, 0
    out.average, out.screened = 1, False
    for leg in range(out.size):
        if not (-GLUON_CODE < pdg[leg] <= GLUON_CODE and STATES[abs(pdg[leg])]):
            return False
        positive += pdg[leg] > 0
        if leg < incoming:
            out.average /= STATES[abs(pdg[leg])]
    for n in range(3, 0, -1):
        flavours += _lines(pdg, n, out)
    n = 2 * out.lines
    out.rest_frame = n < out.size
    for leg in range(out.size):
        if pdg[leg] == GLUON_CODE:
            out.order[n] = leg
            out.incoming_gluons += leg < incoming
            n += 1
    if n < out.size:
        return False
    if not (general or out.rest_frame or 0 < positive < out.size):
        _helicity_kernel(pdg, out)
        return True
    for n in range(SHAPE_COUNT):
        if (
            SHAPES[3 * n] == out.size and SHAPES[3 * n + 1] == out.lines
            and SHAPES[3 * n + 2] == flavours
        ):
            out.kernel = PATTERNS + n
    return True


cdef class Crossed:
    """A process, ready for the kernels. The other options are for `verify`."""

    def __init__(self, process, *, bint screened=False, bint general=False, bint rest_frame=True):
        cdef int pdg[6]
        cdef int legs = len(process.incoming)
        for leg, species in enumerate(process.legs):
            pdg[leg] = species.pdg
        if not cross(pdg, legs, len(process.outgoing), general or screened, &self.crossing):
            raise ValueError(f"there is no process {process.name}")
        self.crossing.rest_frame &= rest_frame
        if screened:
            self.crossing.kernel, order = find_among(SCREENED_NAMES, process)
            self.crossing.screened, self.crossing.order = True, [*order, 0, 0]

    @property
    def kernel(self):
        """The name of the general kernel, or None for a helicity kernel."""
        number = self.crossing.kernel - PATTERNS
        return KERNEL_NAMES[number] if number >= 0 else None
