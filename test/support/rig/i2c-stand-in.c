/*
 * Preloaded into a process, this stands in for /dev/i2c-N below the real i2c-bus addon. Each transfer goes to the
 * simulated boards over the socket $SINGLETACT_I2C_DIR/i2c-N, and takes as long as the reply says.
 *
 * Request: 'r' or 'w', address, count, and for 'w' the bytes. Reply: an errno, two bytes of microseconds,
 * and for a good 'r' the bytes.
 * 'a' asks whether an address may be chosen. Until one is, a descriptor is aimed at 0, as in the kernel.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#define I2C_SLAVE 0x0703
#define MAX_FD 4096
#define REAL(name) ({ static __typeof__(name) *real; if (!real) real = dlsym(RTLD_NEXT, #name); real; })

extern int ioctl(int fd, unsigned long request, ...);

static struct { ino_t inode; unsigned char address; } devices[MAX_FD];

/* libuv closes without going through libc, so a descriptor is known by its inode. */
static int is_device(int fd) {
  struct stat status;
  if (fd < 0 || fd >= MAX_FD || !devices[fd].inode) return 0;
  if (fstat(fd, &status) == 0 && S_ISSOCK(status.st_mode) && status.st_ino == devices[fd].inode) return 1;
  devices[fd].inode = 0;
  return 0;
}

static int receive(int fd, void *bytes, size_t count) {
  ssize_t got;
  do got = recv(fd, bytes, count, MSG_WAITALL); while (got < 0 && errno == EINTR);
  return got == (ssize_t)count;
}

static int open_device(const char *directory, const char *name) {
  struct sockaddr_un address = { .sun_family = AF_UNIX };
  struct stat status;
  unsigned char error = ENOENT;
  int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  snprintf(address.sun_path, sizeof address.sun_path, "%s/%s", directory, name);
  if (fd < MAX_FD && connect(fd, (struct sockaddr *)&address, sizeof address) == 0 && receive(fd, &error, 1) && !error && fstat(fd, &status) == 0) {
    devices[fd].inode = status.st_ino;
    devices[fd].address = 0;
    prctl(PR_SET_TIMERSLACK, 1);
    return fd;
  }
  close(fd);
  errno = error;
  return -1;
}

static ssize_t transfer(int fd, char kind, void *bytes, size_t count) {
  unsigned char request[3 + 255] = { kind, devices[fd].address, count };
  unsigned char reply[3] = { ENODEV, 0, 0 };
  size_t length = kind == 'w' ? 3 + count : 3;
  struct timespec end;
  if (count > 255) return errno = EINVAL, -1;
  if (kind == 'w') memcpy(request + 3, bytes, count);

  clock_gettime(CLOCK_MONOTONIC, &end);
  if (send(fd, request, length, MSG_NOSIGNAL) == (ssize_t)length && receive(fd, reply, 3) && !reply[0] && kind == 'r' && !receive(fd, bytes, count)) reply[0] = ENODEV;
  end.tv_nsec += (reply[1] << 8 | reply[2]) * 1000L;
  end.tv_sec += end.tv_nsec / 1000000000L;
  end.tv_nsec %= 1000000000L;
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL) == EINTR) {}
  return reply[0] ? (errno = reply[0], -1) : (ssize_t)count;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (!is_device(fd)) return REAL(ioctl)(fd, request, argument);
  if (request != I2C_SLAVE) return errno = ENOTTY, -1;
  unsigned char choice[3] = { 'a', (unsigned long)argument, 0 };
  unsigned char error = ENODEV;
  if (send(fd, choice, sizeof choice, MSG_NOSIGNAL) == sizeof choice) receive(fd, &error, 1);
  if (error) return errno = error, -1;
  devices[fd].address = choice[1];
  return 0;
}

/* Which form of a call libuv uses, open or open64, depends on who built it. */
#define FILE_CALLS(SUFFIX) \
  int open##SUFFIX(const char *path, int flags, ...) { \
    const char *directory = strncmp(path, "/dev/i2c-", 9) == 0 ? getenv("SINGLETACT_I2C_DIR") : NULL; \
    va_list rest; \
    va_start(rest, flags); \
    mode_t mode = va_arg(rest, mode_t); \
    va_end(rest); \
    return directory ? open_device(directory, path + 5) : REAL(open##SUFFIX)(path, flags, mode); \
  } \
  ssize_t pread##SUFFIX(int fd, void *bytes, size_t count, off##SUFFIX##_t offset) { \
    return is_device(fd) ? transfer(fd, 'r', bytes, count) : REAL(pread##SUFFIX)(fd, bytes, count, offset); \
  } \
  ssize_t pwrite##SUFFIX(int fd, const void *bytes, size_t count, off##SUFFIX##_t offset) { \
    return is_device(fd) ? transfer(fd, 'w', (void *)bytes, count) : REAL(pwrite##SUFFIX)(fd, bytes, count, offset); \
  }

FILE_CALLS(64)
#ifndef __USE_FILE_OFFSET64
FILE_CALLS()
#endif
