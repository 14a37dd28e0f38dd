/* The native baseline: the usual Bloch algorithm in float32, vectorised over spins, with OpenMP.
 * It rotates every spin at every RF sample, takes a sine and a cosine at every ADC sample,
 * and steps over the time between in closed form. bench/baseline.ts writes its input and describes it. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BLOCK = 512, STEP_FLOATS = 8, PULSE = 0 };
static const float TAU = 6.28318531f, SAMPLE_US = 4;

typedef struct {
  float x[BLOCK], y[BLOCK], z[BLOCK], df[BLOCK], pd[BLOCK], r1[BLOCK], r2[BLOCK];
  float mx[BLOCK], my[BLOCK], mz[BLOCK], e1[BLOCK], e2[BLOCK];
} __attribute__((aligned(64))) Block;

/* Polynomials, good to 1e-6 and inlined: calls into the vector maths library would take most of the time. */
static inline float sin_turns(float turns) {
  const float t = turns - rintf(turns), u = t * t;
  const float tail = -76.5796602f + u * (41.2036209f - u * 12.2686635f);
  return t * (6.28318279f + u * (-41.3414193f + u * (81.5961361f + u * tail)));
}
static inline float cos_turns(float turns) { return sin_turns(turns + 0.25f); }

static void precess(Block *b, const float *k, float us) {
#pragma omp simd
  for (int i = 0; i < BLOCK; i++) {
    float turns = k[0] * b->x[i] + k[1] * b->y[i] + k[2] * b->z[i] + us * b->df[i];
    float e2 = expf(-us * b->r2[i]), c = e2 * cos_turns(turns), s = e2 * sin_turns(turns);
    float mx = b->mx[i], my = b->my[i];
    b->mx[i] = mx * c + my * s;
    b->my[i] = my * c - mx * s;
    b->mz[i] = 1 + (b->mz[i] - 1) * expf(-us * b->r1[i]);
  }
}

/* rf holds B1 (real, imaginary) in turns and the step in k. */
static void rotate(Block *b, const float *rf) {
  const float bx = rf[0], by = rf[1], kx = rf[2], ky = rf[3], kz = rf[4];
#pragma omp simd
  for (int i = 0; i < BLOCK; i++) {
    float bz = kx * b->x[i] + ky * b->y[i] + kz * b->z[i] + SAMPLE_US * b->df[i];
    float square = bx * bx + by * by + bz * bz + 1e-24f, inverse = 1 / sqrtf(square);
    float nx = bx * inverse, ny = by * inverse, nz = bz * inverse;
    float c = cos_turns(square * inverse), s = sin_turns(square * inverse);
    float mx = b->mx[i], my = b->my[i], mz = b->mz[i], along = (1 - c) * (mx * nx + my * ny + mz * nz);
    b->mx[i] = b->e2[i] * (mx * c + (my * nz - mz * ny) * s + nx * along);
    b->my[i] = b->e2[i] * (my * c + (mz * nx - mx * nz) * s + ny * along);
    b->mz[i] = 1 + b->e1[i] * (mz * c + (mx * ny - my * nx) * s + nz * along - 1);
  }
}

/* k holds each sample's kx, ky, kz from the first. The spins themselves are left as they are. */
static void acquire(const Block *b, const float *k, int samples, double *signal) {
  float wx[BLOCK] __attribute__((aligned(64))), wy[BLOCK] __attribute__((aligned(64)));
  for (int i = 0; i < BLOCK; i++) wx[i] = b->pd[i] * b->mx[i], wy[i] = b->pd[i] * b->my[i];
  for (int j = 0; j < samples; j++, k += 3) {
    const float kx = k[0], ky = k[1], kz = k[2], us = SAMPLE_US * j;
    float re = 0, im = 0;
    for (int i = 0; i < BLOCK; i++) {
      float turns = kx * b->x[i] + ky * b->y[i] + kz * b->z[i] + us * b->df[i];
      float c = cos_turns(turns), s = sin_turns(turns);
      re += wx[i] * c + wy[i] * s;
      im += wy[i] * c - wx[i] * s;
      wx[i] *= b->e2[i];
      wy[i] *= b->e2[i];
    }
    signal[2 * j] += re;
    signal[2 * j + 1] += im;
  }
}

static void play(Block *b, const float *step, const float *end, double *signal) {
  while (step < end) {
    const int samples = step[1];
    const float *data = step + STEP_FLOATS;
    precess(b, step + 2, step[5]);
    if (step[0] == PULSE) {
      for (int j = 0; j < samples; j++) rotate(b, data + 5 * j);
      step = data + 5 * samples;
    } else {
      acquire(b, data, samples, signal);
      signal += 2 * samples;
      step = data + 3 * samples;
    }
  }
}

static float *read_floats(const char *path, long *count) {
  FILE *file = fopen(path, "rb");
  if (!file || fseek(file, 0, SEEK_END)) perror(path), exit(1);
  *count = ftell(file) / sizeof(float);
  rewind(file);
  float *values = malloc(*count * sizeof(float));
  if (!values || (long)fread(values, sizeof(float), *count, file) != *count) perror(path), exit(1);
  fclose(file);
  return values;
}

int main(int argc, char **argv) {
  if (argc != 5) return fprintf(stderr, "usage: baseline <spins> <steps> <samples> <signal>\n"), 2;
  long spin_floats, step_floats, values = 2 * atol(argv[3]);
  const float *spins = read_floats(argv[1], &spin_floats), *steps = read_floats(argv[2], &step_floats);
  const long count = spin_floats / 7;
  double *total = calloc(values, sizeof(double));

#pragma omp parallel
  {
    double *signal = calloc(values, sizeof(double));
#pragma omp for schedule(dynamic)
    for (long first = 0; first < count; first += BLOCK) {
      Block b = {0};
      for (int i = 0; i < BLOCK && first + i < count; i++) {
        const float *spin = spins + 7 * (first + i);
        b.x[i] = spin[0], b.y[i] = spin[1], b.z[i] = spin[2], b.df[i] = spin[3];
        b.pd[i] = spin[4], b.r1[i] = spin[5], b.r2[i] = spin[6], b.mz[i] = 1;
        b.e1[i] = exp(-(double)SAMPLE_US * b.r1[i]), b.e2[i] = exp(-(double)SAMPLE_US * b.r2[i]);
      }
      play(&b, steps, steps + step_floats, signal);
    }
#pragma omp critical
    for (long i = 0; i < values; i++) total[i] += signal[i];
    free(signal);
  }

  FILE *out = fopen(argv[4], "wb");
  if (!out || (long)fwrite(total, sizeof(double), values, out) != values || fclose(out)) return perror(argv[4]), 1;
  return 0;
}
