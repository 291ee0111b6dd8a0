/* Plays the clip.h that c_array.py wrote:  cc -I out examples/c_array_player.c -o player */

#include <stdio.h>
#include <string.h>

#include "clip.h"

static uint8_t screen[128 * 64 / 8];

/* On a device, send the screen to the display here, and wait. */
static void show(unsigned milliseconds) {
    printf("%u ", milliseconds);
    for (size_t at = 0; at < sizeof screen; at++) printf("%02x", screen[at]);
    printf("\n");
}

int main(void) {
    for (const uint8_t *next = clip; next < clip + sizeof clip;) {
        unsigned milliseconds = next[0] + 256u * next[1];
        next += 2;
        for (size_t at = 0; at < sizeof screen;) {
            uint8_t skip = *next++, count = *next++;
            memcpy(screen + at + skip, next, count);
            at += skip + count;
            next += count;
        }
        show(milliseconds);
    }
    return 0;
}
