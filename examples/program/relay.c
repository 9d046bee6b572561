/* Three-phase overcurrent on the IEC very inverse curve: pickup 2 A, time multiplier 0.1.
 * 1200 samples a second, 12 bits over 3.3 V, 20 A a volt about 1.65 V. The trip latches. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#define PHASES 3
#define WINDOW 24
#define RATE 1200.0
#define AMPERES_A_CODE (20.0 * 3.3 / 4096.0)
#define PICKUP 2.0
#define MULTIPLIER 0.1

static double window[PHASES][WINDOW], rms[PHASES], travel;
static unsigned long samples;
static bool tripped;

static void on_sample(const int *codes)
{
    double largest = 0.0;
    for (int phase = 0; phase < PHASES; phase++) {
        window[phase][samples % WINDOW] = (codes[phase] - 2048) * AMPERES_A_CODE;
        double sum = 0.0;
        for (int n = 0; n < WINDOW; n++) {
            sum += window[phase][n] * window[phase][n];
        }
        rms[phase] = sqrt(sum / WINDOW);
        largest = fmax(largest, rms[phase]);
    }
    travel = largest > PICKUP ? travel + (largest / PICKUP - 1.0) / (13.5 * MULTIPLIER * RATE) : 0.0;
    if (travel >= 1.0 && !tripped) {
        tripped = true;
        printf("51 operated at %.2f A\n", largest);
    }
    if (++samples % 60 == 0) {
        printf("meter: Ia=%.3f Ib=%.3f Ic=%.3f\n", rms[0], rms[1], rms[2]);
    }
}

/* On a board, the ADC's interrupt calls on_sample. Here the bench does, a line at a time. */
int main(void)
{
    int codes[PHASES];
    while (scanf("%d %d %d", &codes[0], &codes[1], &codes[2]) == PHASES) {
        on_sample(codes);
        printf("@ %d %d\n", tripped, travel > 0.0);
    }
    return 0;
}
