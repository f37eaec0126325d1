#include <errno.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/text.h"
#include "daemon/kernel.h"
#include "daemon/os.h"

static uint32_t read_from_sys(const char *name) {
    struct buffer text = {0};
    bool read = os_read_file(label_printf("/sys/class/net/%s/speed", name).text, &text, NULL) == 0;
    long speed = read ? strtol(buffer_text(&text), NULL, 10) : 0;
    buffer_free(&text);
    return speed > 0 ? (uint32_t)speed : 0;
}

/* /sys may show the links of another network namespace, so it comes second. But with --user it is
 * all there is: the system-call filter bars this ioctl, which can also change a link. */
uint32_t link_speed_read(void *self, const char *name) {
    (void)self;
    struct ethtool_cmd settings = {.cmd = ETHTOOL_GSET};
    struct ifreq request = {.ifr_data = (void *)&settings};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return 0;
    }
    int error = ioctl(fd, SIOCETHTOOL, &request) == 0 ? 0 : errno;
    close(fd);
    if (error == EPERM) {
        return read_from_sys(name);
    }
    uint32_t speed = (uint32_t)settings.speed_hi << 16 | settings.speed;
    return error || speed == (uint32_t)SPEED_UNKNOWN ? 0 : speed;
}
