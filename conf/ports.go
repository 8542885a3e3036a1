package conf

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// Free ports come from below the range that the kernel gives to outgoing
// connections, so none is taken between being chosen and being listened on.
const (
	firstFreePort = 12000
	lastFreePort  = 32767
)

var portCursor = struct {
	sync.Mutex
	last int
}{last: firstFreePort + rand.IntN(lastFreePort-firstFreePort)}

// FreePort returns a loopback port that nothing listens on. All of a user's
// processes go round the range together, so a port is handed out again only
// after every other one has been.
func FreePort() (int, error) {
	portCursor.Lock()
	defer portCursor.Unlock()
	// Without the shared file, this process's random start keeps it clear of the others.
	if shared, err := lockPortCursor(); err == nil {
		defer shared.Close()
		if text, _ := io.ReadAll(io.LimitReader(shared, 5)); len(text) > 0 {
			portCursor.last, _ = strconv.Atoi(string(text))
		}
		defer func() { _, _ = shared.WriteAt([]byte(strconv.Itoa(portCursor.last)), 0) }()
	}
	ceiling := portCeiling()
	for range ceiling - firstFreePort {
		if portCursor.last++; portCursor.last < firstFreePort || portCursor.last > ceiling {
			portCursor.last = firstFreePort
		}
		if unusedPort(portCursor.last) {
			return portCursor.last, nil
		}
	}
	return 0, fmt.Errorf("no loopback port from %d to %d is free", firstFreePort, ceiling)
}

func unusedPort(port int) bool {
	// A child forked meanwhile would hold the probe's socket until it ran its program.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	socket, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0)
	if err != nil {
		return false
	}
	defer syscall.Close(socket)
	return syscall.Bind(socket, &syscall.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}}) == nil
}

// lockPortCursor opens the file that holds the last port handed out. Closing it unlocks it.
func lockPortCursor() (*os.File, error) {
	path := filepath.Join(os.TempDir(), fmt.Sprintf("bankgate-ports-%d", os.Getuid()))
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, 0o600)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// portCeiling is lower than usual on a Linux host whose ephemeral range has been widened.
func portCeiling() int {
	const leastPorts = 1000
	text, _ := os.ReadFile("/proc/sys/net/ipv4/ip_local_port_range")
	if bounds := strings.Fields(string(text)); len(bounds) == 2 {
		if low, err := strconv.Atoi(bounds[0]); err == nil && low > firstFreePort+leastPorts {
			return min(low-1, lastFreePort)
		}
	}
	return lastFreePort
}
