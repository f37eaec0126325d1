/* A RIPng packet. */
#include "fuzz/support/fuzz.h"
#include "fuzz/support/rip_packet.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    rip_packet_try(IPV6, bytes, size);
    return 0;
}

void fuzz_make_seeds(void) {
    rip_packet_samples(IPV6, fuzz_seed);
}
