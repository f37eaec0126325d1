#include "base/vec.h"

#include <string.h>

bool vec_reserve(void *items, size_t *room, size_t wanted, size_t item_size) {
    if (wanted <= *room) {
        return true;
    }
    size_t larger = GREATER(wanted, 2 * *room);
    if (larger > SIZE_MAX / item_size) {
        return false;
    }
    void *array;
    memcpy(&array, items, sizeof array);
    array = realloc(array, larger * item_size);
    if (!array) {
        return false;
    }
    memcpy(items, &array, sizeof array);
    *room = larger;
    return true;
}
