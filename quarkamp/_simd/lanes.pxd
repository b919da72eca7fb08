cdef extern from "quarkamp/_simd/lanes.h" nogil:
    # Cython takes it for a double and prints the operators; the C compiler knows it is a vector.
    ctypedef double lanes
    enum: WIDTH

    lanes splat(double x)
    lanes load(const double* values)
    void store(double* values, lanes x)
    double lane(lanes x, int n)
    lanes root(lanes x)
    lanes logarithm(lanes x)
    lanes exponential(lanes x)
    lanes reciprocal(lanes x)
    lanes magnitude(lanes x)
    lanes rounded_down(lanes x)
    lanes least(lanes a, lanes b)
    lanes greatest(lanes a, lanes b)
    lanes if_negative(lanes x, lanes then, lanes otherwise)
    # This is x, or 0 where a == b.
    lanes unless_equal(lanes a, lanes b, lanes x)
    double sum_of(lanes x)
    double greatest_of(lanes x)
    # Each lane of x plus those before it, plus the last lane of `before`.
    lanes running_sums(lanes before, lanes x)
    int count_below(lanes a, lanes b)
    # A set of lanes has a bit for each. This is the set in which a < b.
    int lanes_below(lanes a, lanes b)
    bint has_lane(int chosen, int n)
    # Transpose four doubles of WIDTH rows into four vectors, and back.
    void gather_four(const double** rows, int offset, lanes* out)
    void scatter_four(double** rows, int offset, const lanes* source)
    lanes* aligned(lanes* array)

# |M|^2 at g_s = 1, from the components of all legs, the shifts and Lambda^4.
ctypedef void (*VectorKernel)(const lanes*, const lanes*, lanes, lanes*) noexcept nogil
# The sum of |M|^2 at g_s = 1 over colours, quark helicities and the states of the gluons whose bits
# are set, from the prepared legs, the shifts and Lambda^4.
ctypedef void (*TreeKernel)(const lanes*, const lanes*, lanes, int, lanes*) noexcept nogil
