/* Inner loops of the network model. Most of it is A = (I + L) D (I + L)ᵀ, for many matrices of one pattern.
 *
 * Records are not rounded, so a faster factorisation must round as qdldl does: every sum here takes its
 * terms in that library's order. Compile with -ffp-contract=off, since a fused product rounds only once.
 *
 * Row k of L solves a triangular system: each column c in its pattern, in turn, takes L[i][c] * y[c] from
 * the later y[i]. Here the turns are planned once, and a panel of four rows shares each pass over L.
 */

#include <stdint.h>
#include <string.h>

#define LANES 4  /* rows in a panel */
#define WIDEST 8 /* columns in a sweep */
#define INLINE static inline __attribute__((always_inline))

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t Mask __attribute__((vector_size(sizeof(Lanes))));

/* Adjacent columns with the same later rows, which some rows of a panel take one after the other. */
typedef struct {
    int32_t first;
    int32_t height; /* how many of those later rows lie before the panel */
    uint16_t width, lanes;
} Sweep;

typedef struct {
    intptr_t size;
    const int32_t *order;                       /* the unknown of each row */
    const int32_t *a_starts, *a_columns, *a_at; /* A's lower triangle by rows, and where each value is */
    const int32_t *starts, *rows;               /* L by columns */
    const int32_t *turn_starts;                 /* L by rows */
    int32_t *turns, *sweep_starts;              /* these and the sweeps are written by `plan` */
    Sweep *sweeps;
} Plan;

INLINE int length(const Plan *p, int column) { return p->starts[column + 1] - p->starts[column]; }
INLINE int parent(const Plan *p, int column) { return p->rows[p->starts[column]]; }
INLINE int lanes_from(const Plan *p, int base) { return p->size - base < LANES ? p->size - base : LANES; }

/* Each entry of A opens a path up the elimination tree. A later path has its turn before an earlier one. */
static void plan_turns(const Plan *p, int row, int32_t *last_row_at) {
    int32_t *path = p->turns + p->turn_starts[row], *planned = p->turns + p->turn_starts[row + 1];
    last_row_at[row] = row;
    for (int at = p->a_starts[row]; at < p->a_starts[row + 1]; at++) {
        int count = 0;
        for (int column = p->a_columns[at]; last_row_at[column] != row; column = parent(p, column))
            last_row_at[path[count++] = column] = row;
        memmove(planned -= count, path, count * sizeof *path);
    }
}

/* Merges the turns of a panel's rows: the lowest column next, for all the rows that wait for it. */
static Sweep *plan_sweeps(const Plan *p, int base, Sweep *const first, int32_t *height) {
    int32_t next[LANES], lanes = lanes_from(p, base);
    memcpy(next, p->turn_starts + base, lanes * sizeof *next);
    for (Sweep *end = first;;) {
        int column = base, waiting = 0;
        for (int lane = 0; lane < lanes; lane++) {
            int stop = p->turn_starts[base + lane + 1];
            while (next[lane] < stop && p->turns[next[lane]] >= base) next[lane]++;
            int own = next[lane] < stop ? p->turns[next[lane]] : base;
            if (own < column) column = own, waiting = 0;
            if (own == column) waiting |= 1 << lane;
        }
        if (column == base) return end;
        for (int lane = 0; lane < lanes; lane++) next[lane] += waiting >> lane & 1;
        while (p->rows[p->starts[column] + height[column]] < base) height[column]++;
        if (!height[column]) continue;
        Sweep *last = end - (end > first);
        if (end > first && last->lanes == waiting && last->first + last->width == column &&
            last->width < WIDEST && parent(p, column - 1) == column &&
            length(p, column - 1) == length(p, column) + 1)
            last->width++, last->height = height[column];
        else
            *end++ = (Sweep){column, height[column], 1, waiting};
    }
}

/* `zeros` has two for each row. There are at most as many sweeps as L has entries. */
void plan(const Plan *p, int32_t *zeros) {
    for (int row = 0; row < p->size; row++) plan_turns(p, row, zeros);
    Sweep *end = p->sweeps;
    for (int base = 0; base < p->size; base += LANES) {
        end = plan_sweeps(p, base, end, zeros + p->size);
        p->sweep_starts[base / LANES + 1] = end - p->sweeps;
    }
}

/* The other lanes lose zero. Where L is not finite they lose more, but only within that island. */
INLINE void sweep(const Plan *p, Sweep s, int width, const double *restrict lower, Lanes *restrict y) {
    const Mask mask = ((Mask){1, 2, 4, 8} & s.lanes) != 0;
    const double *later[WIDEST];
    Lanes by[WIDEST];
    for (int c = 0; c < width; c++) {
        by[c] = (Lanes)((Mask)y[s.first + c] & mask);
        later[c] = lower + p->starts[s.first + c];
        for (int i = c + 1; i < width; i++) y[s.first + i] -= *later[c]++ * by[c];
    }
    const int32_t *rows = p->rows + p->starts[s.first + width - 1];
    for (int at = 0; at < s.height; at++) {
        Lanes rest = y[rows[at]];
        for (int c = 0; c < width; c++) rest -= later[c][at] * by[c];
        y[rows[at]] = rest;
    }
}

INLINE void factor_rows(const Plan *p, const double *a, double *restrict lower, double *restrict pivots,
                        double *restrict inverses, int32_t *restrict filled, double *zeros) {
    Lanes *restrict y = (Lanes *)(((uintptr_t)zeros + sizeof(Lanes) - 1) & -sizeof(Lanes));
    memcpy(filled, p->starts, p->size * sizeof *filled);
    for (int base = 0; base < p->size; base += LANES) {
        int lanes = lanes_from(p, base);
        for (int lane = 0; lane < lanes; lane++)
            for (int at = p->a_starts[base + lane]; at < p->a_starts[base + lane + 1]; at++)
                y[p->a_columns[at]][lane] = a[p->a_at[at]];

        /* The columns before the panel. Loops of a fixed width are unrolled. */
        for (int at = p->sweep_starts[base / LANES]; at < p->sweep_starts[base / LANES + 1]; at++) {
            Sweep s = p->sweeps[at];
            if (s.width == 1) sweep(p, s, 1, lower, y);
            else if (s.width == WIDEST) sweep(p, s, WIDEST, lower, y);
            else sweep(p, s, s.width, lower, y);
        }

        /* The panel's own columns. Each row needs those above it, so the lanes of `own` are columns. */
        for (int lane = 0; lane < lanes; lane++) {
            Lanes own = {y[base][lane], y[base + 1][lane], y[base + 2][lane], y[base + 3][lane]};
            for (int at = p->turn_starts[base + lane]; at < p->turn_starts[base + lane + 1]; at++) {
                int column = p->turns[at];
                if (column >= base) y[column][lane] = own[column - base];
                double by = y[column][lane];
                lower[filled[column]++] = by * inverses[column];
                own -= y[column] * inverses[column] * by;
            }
            pivots[base + lane] = own[lane];
            inverses[base + lane] = 1 / own[lane];
        }

        for (int at = p->turn_starts[base]; at < p->turn_starts[base + lanes]; at++)
            y[p->turns[at]] = (Lanes){0};
        memset(y + base, 0, LANES * sizeof *y);
    }
}

#ifdef __x86_64__
__attribute__((target("avx2")))
static void factor_by_avx2(const Plan *p, const double *a, double *lower, double *pivots, double *inverses,
                           int32_t *filled, double *zeros) {
    factor_rows(p, a, lower, pivots, inverses, filled, zeros);
}
#endif

/* `zeros` has LANES for each row and for 2 * LANES more, and is left as it was found. */
void factor(const Plan *p, const double *a, double *lower, double *pivots, double *inverses, int32_t *filled,
            double *zeros) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) factor_by_avx2(p, a, lower, pivots, inverses, filled, zeros);
    else
#endif
        factor_rows(p, a, lower, pivots, inverses, filled, zeros);
}

/* `x` is the right side, and becomes the solution. `y` has room for as much. */
void solve(const Plan *p, const double *lower, const double *inverses, double *restrict x,
           double *restrict y) {
    for (int row = 0; row < p->size; row++) y[row] = x[p->order[row]];
    for (int column = 0; column < p->size; column++) {
        double by = y[column];
        for (int at = p->starts[column]; at < p->starts[column + 1]; at++) y[p->rows[at]] -= lower[at] * by;
    }
    for (int column = p->size - 1; column >= 0; column--) {
        double rest = y[column] * inverses[column];
        for (int at = p->starts[column]; at < p->starts[column + 1]; at++) rest -= lower[at] * y[p->rows[at]];
        x[p->order[column]] = y[column] = rest;
    }
}

/* `terms` has `count` places in `sums`, then as many in `one`, and in `other`. */
void add_products(int count, const int32_t *terms, const double *one, const double *other,
                  double *restrict sums) {
    const int32_t *left = terms + count, *right = left + count;
    for (int at = 0; at < count; at++) sums[terms[at]] += one[left[at]] * other[right[at]];
}

/* Takahashi's recurrence for short columns, each given after those above it in the tree. `z` is the inverse
 * on the pattern of L. A column's rows after any one of them are also rows of that one's column. */
void invert_columns(int count, const int32_t *columns, const int32_t *starts, const int32_t *rows,
                    const double *lower, const double *pivots, double *z, double *diagonal) {
    for (const int32_t *column = columns; column < columns + count; column++) {
        int first = starts[*column], end = starts[*column + 1];
        double added = 0;
        for (int one = first; one < end; one++) z[one] = 0;
        for (int one = first; one < end; one++) {
            double sum = z[one] + diagonal[rows[one]] * lower[one];
            int at = starts[rows[one]], stop = starts[rows[one] + 1];
            for (int other = one + 1; other < end; other++, at++) {
                while (rows[at] != rows[other]) at += at + 16 < stop && rows[at + 16] <= rows[other] ? 16 : 1;
                sum += z[at] * lower[other];
                z[other] += z[at] * lower[one];
            }
            z[one] = -sum;
            added += sum * lower[one];
        }
        diagonal[*column] = 1 / pivots[*column] + added;
    }
}

INLINE int64_t lowest_joined(int64_t *lower, int64_t vertex) {
    for (; lower[vertex] != vertex; vertex = lower[vertex]) lower[vertex] = lower[lower[vertex]];
    return vertex;
}

/* Vertices that the edges join share a label. Labels rise from 0 with each part's lowest vertex. */
void label_parts(int size, int count, const int64_t *start, const int64_t *end, int64_t *label) {
    for (int vertex = 0; vertex < size; vertex++) label[vertex] = vertex;
    for (int edge = 0; edge < count; edge++) {
        int64_t one = lowest_joined(label, start[edge]), other = lowest_joined(label, end[edge]);
        label[one > other ? one : other] = one > other ? other : one;
    }
    for (int vertex = 0, parts = 0; vertex < size; vertex++)
        label[vertex] = label[vertex] == vertex ? parts++ : label[label[vertex]];
}
