/* A RIP packet of version 1 or 2. */
#include "fuzz/support/fuzz.h"
#include "fuzz/support/rip_packet.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    rip_packet_try(IPV4, bytes, size);
    return 0;
}

void fuzz_make_seeds(void) {
    rip_packet_samples(IPV4, fuzz_seed);
}
