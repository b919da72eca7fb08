/* A vector of doubles, one phase-space point per lane, and what C operators cannot do to it. */
#ifndef QUARKAMP_LANES_H
#define QUARKAMP_LANES_H

#include <math.h>
#include <stdint.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#if defined(__AVX512DQ__)
#define WIDTH 8
#elif defined(__AVX2__)
#define WIDTH 4
#else
#define WIDTH 2
#endif

typedef double lanes __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef int64_t lane_bits __attribute__((vector_size(8 * WIDTH)));
typedef uint64_t unsigned_bits __attribute__((vector_size(8 * WIDTH)));

#if WIDTH == 8

/* The cascade's loops are not built at this width, so it lacks what only they use. */
static inline lanes splat(double x) { return _mm512_set1_pd(x); }
static inline lanes root(lanes x) { return _mm512_sqrt_pd(x); }
static inline lanes least(lanes a, lanes b) { return _mm512_min_pd(a, b); }
static inline lanes greatest(lanes a, lanes b) { return _mm512_max_pd(a, b); }
static inline lanes if_negative(lanes x, lanes a, lanes b) {
    return _mm512_mask_blend_pd(_mm512_movepi64_mask(_mm512_castpd_si512(x)), b, a);
}
static inline int lanes_below(lanes a, lanes b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }

/* Transposes the first halves of four vectors, and their second halves. It is its own inverse. */
static inline void transpose_halves(const lanes *in, lanes *out) {
    const __m512i low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    lanes even[2] = {_mm512_unpacklo_pd(in[0], in[1]), _mm512_unpacklo_pd(in[2], in[3])};
    lanes odd[2] = {_mm512_unpackhi_pd(in[0], in[1]), _mm512_unpackhi_pd(in[2], in[3])};
    out[0] = _mm512_permutex2var_pd(even[0], low, even[1]);
    out[1] = _mm512_permutex2var_pd(odd[0], low, odd[1]);
    out[2] = _mm512_permutex2var_pd(even[0], high, even[1]);
    out[3] = _mm512_permutex2var_pd(odd[0], high, odd[1]);
}

static inline void gather_four(const double *const *rows, int offset, lanes *out) {
    lanes both[4];
    for (int n = 0; n < 4; n++) {
        lanes first = _mm512_castpd256_pd512(_mm256_loadu_pd(rows[n] + offset));
        both[n] = _mm512_insertf64x4(first, _mm256_loadu_pd(rows[n + 4] + offset), 1);
    }
    transpose_halves(both, out);
}

static inline void scatter_four(double *const *rows, int offset, const lanes *in) {
    lanes both[4];
    transpose_halves(in, both);
    for (int n = 0; n < 4; n++) {
        _mm256_storeu_pd(rows[n] + offset, _mm512_castpd512_pd256(both[n]));
        _mm256_storeu_pd(rows[n + 4] + offset, _mm512_extractf64x4_pd(both[n], 1));
    }
}

#elif WIDTH == 4

static inline lanes splat(double x) { return _mm256_set1_pd(x); }
static inline lanes root(lanes x) { return _mm256_sqrt_pd(x); }
static inline lanes least(lanes a, lanes b) { return _mm256_min_pd(a, b); }
static inline lanes greatest(lanes a, lanes b) { return _mm256_max_pd(a, b); }
static inline lanes if_negative(lanes x, lanes a, lanes b) { return _mm256_blendv_pd(b, a, x); }
static inline int lanes_below(lanes a, lanes b) {
    return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ));
}
static inline int count_below(lanes a, lanes b) { return __builtin_popcount(lanes_below(a, b)); }

static inline lanes running_sums(lanes before, lanes x) {
    x += _mm256_unpacklo_pd(splat(0), x);
    lanes pairs = _mm256_unpackhi_pd(x, x);
    return x + _mm256_permute2f128_pd(pairs, pairs, 0x08) + _mm256_permute4x64_pd(before, 0xff);
}

/* GCC has intrinsics for these two only from version 10. */
static inline lanes load_halves(const double *low, const double *high) {
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(low)), _mm_loadu_pd(high), 1);
}

static inline void store_halves(double *low, double *high, lanes x) {
    _mm_storeu_pd(low, _mm256_castpd256_pd128(x));
    _mm_storeu_pd(high, _mm256_extractf128_pd(x, 1));
}

static inline void gather_four(const double *const *rows, int offset, lanes *out) {
    for (int n = 0; n < 4; n += 2) {
        lanes even = load_halves(rows[0] + offset + n, rows[2] + offset + n);
        lanes odd = load_halves(rows[1] + offset + n, rows[3] + offset + n);
        out[n] = _mm256_unpacklo_pd(even, odd);
        out[n + 1] = _mm256_unpackhi_pd(even, odd);
    }
}

static inline void scatter_four(double *const *rows, int offset, const lanes *in) {
    for (int n = 0; n < 4; n += 2) {
        lanes even = _mm256_unpacklo_pd(in[n], in[n + 1]);
        lanes odd = _mm256_unpackhi_pd(in[n], in[n + 1]);
        store_halves(rows[0] + offset + n, rows[2] + offset + n, even);
        store_halves(rows[1] + offset + n, rows[3] + offset + n, odd);
    }
}

#else

static inline lanes blend(lane_bits mask, lanes a, lanes b) {
    return (lanes)((mask & (lane_bits)a) | (~mask & (lane_bits)b));
}

static inline lanes splat(double x) { return (lanes){x, x}; }
static inline lanes root(lanes x) { return (lanes){sqrt(x[0]), sqrt(x[1])}; }
static inline lanes least(lanes a, lanes b) { return blend((lane_bits)(a < b), a, b); }
static inline lanes greatest(lanes a, lanes b) { return blend((lane_bits)(a > b), a, b); }
/* By the sign bit, as with AVX2. GCC 12 can crash on a comparison here, once it is inlined. */
static inline lanes if_negative(lanes x, lanes a, lanes b) {
    return blend((lane_bits)x >> 63, a, b);
}
static inline int lanes_below(lanes a, lanes b) { return (a[0] < b[0]) | (a[1] < b[1]) << 1; }
static inline int count_below(lanes a, lanes b) { return (a[0] < b[0]) + (a[1] < b[1]); }
static inline lanes running_sums(lanes before, lanes x) {
    return (lanes){x[0], x[0] + x[1]} + before[1];
}

static inline void gather_four(const double *const *rows, int offset, lanes *out) {
    for (int n = 0; n < 4; n++) out[n] = (lanes){rows[0][offset + n], rows[1][offset + n]};
}

static inline void scatter_four(double *const *rows, int offset, const lanes *in) {
    for (int n = 0; n < 4; n++) {
        rows[0][offset + n] = in[n][0];
        rows[1][offset + n] = in[n][1];
    }
}

#endif

static inline lanes reciprocal(lanes x) { return splat(1) / x; }
static inline lanes magnitude(lanes x) { return (lanes)((lane_bits)x & ~(lane_bits)splat(-0.0)); }
static inline lanes load(const double *values) { return *(const lanes *)values; }
static inline void store(double *values, lanes x) { *(lanes *)values = x; }
static inline double lane(lanes x, int n) { return x[n]; }
static inline int has_lane(int chosen, int n) { return chosen >> n & 1; }
static inline lanes unless_equal(lanes a, lanes b, lanes x) {
    return (lanes)((lane_bits)x & (lane_bits)(a != b));
}

/* For |x| < 2^51. Adding `units` rounds to a whole number. */
static inline lanes rounded_down(lanes x) {
    const lanes units = splat(0x1.8p52);
    lanes nearest = (x + units) - units;
    return nearest - (lanes)((lane_bits)splat(1) & (lane_bits)(nearest > x));
}

static inline double sum_of(lanes x) {
    double sum = x[0] + x[1];
    for (int n = 2; n < WIDTH; n += 2) sum += x[n] + x[n + 1];
    return sum;
}

static inline double greatest_of(lanes x) {
    double found = x[0];
    for (int n = 1; n < WIDTH; n++) found = x[n] > found ? x[n] : found;
    return found;
}

/* For x >= 1, to rounding. With x = 2^k m and m near 1, ln m = 2 atanh((m - 1) / (m + 1)). */
static inline lanes logarithm(lanes x) {
    const lanes units = splat(0x1p52); /* whose last bit is 1 */
    unsigned_bits k = ((unsigned_bits)x - (unsigned_bits)splat(M_SQRT1_2)) >> 52;
    lanes m = (lanes)((unsigned_bits)x - (k << 52));
    lanes t = (m - 1) / (m + 1), series = splat(0);
    for (int n = 19; n > 0; n -= 2) series = 2.0 / n + series * (t * t);
    return ((lanes)(k | (unsigned_bits)units) - units) * M_LN2 + t * series;
}

/* For |x| < 700, to about |x| roundings. With x = k ln 2 + r, it is 2^k times Taylor's series. */
static inline lanes exponential(lanes x) {
    const lanes units = splat(0x1.8p52);
    lanes k = x * M_LOG2E + units; /* which then stands in the last bits */
    lanes r = x - (k - units) * M_LN2, term = splat(1), series = splat(1);
    for (int n = 1; n < 14; n++) {
        term *= r * (1.0 / n);
        series += term;
    }
    return (lanes)((unsigned_bits)series + ((unsigned_bits)k << 52));
}

/* The first whole vector boundary in an array, so that no load straddles two cache lines. */
static inline lanes *aligned(lanes *array) {
    return (lanes *)(((uintptr_t)array + sizeof(lanes) - 1) & -sizeof(lanes));
}

#endif
