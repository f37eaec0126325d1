#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "daemon/kernel.h"

/* /sys has it too, but may show the links of another network namespace. */
uint32_t link_speed_read(void *self, const char *name) {
    (void)self;
    struct ethtool_cmd settings = {.cmd = ETHTOOL_GSET};
    struct ifreq request = {.ifr_data = (void *)&settings};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return 0;
    }
    bool known = ioctl(fd, SIOCETHTOOL, &request) == 0;
    close(fd);
    uint32_t speed = (uint32_t)settings.speed_hi << 16 | settings.speed;
    return known && speed != (uint32_t)SPEED_UNKNOWN ? speed : 0;
}
