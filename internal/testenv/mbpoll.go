package testenv

import (
	"net"
	"os/exec"
	"regexp"
	"strconv"
	"testing"
)

// Mbpoll reads values from a Modbus TCP server with the program of that name. The table is in
// its notation: 1 for discrete inputs, 3 for input registers, and 3:int for pairs of them.
func Mbpoll(t testing.TB, address, table string, from, count int) (values []int) {
	t.Helper()
	host, port, _ := net.SplitHostPort(address)
	out, err := exec.Command(Tool(t, "mbpoll"), "-1", "-0", "-B", "-o", "10", "-p", port, "-t", table,
		"-r", strconv.Itoa(from), "-c", strconv.Itoa(count), host).CombinedOutput()
	for _, match := range regexp.MustCompile(`(?m)^\[\d+\]:\s+(-?\d+)`).FindAllSubmatch(out, -1) {
		value, _ := strconv.Atoi(string(match[1])) // The pattern admits only digits.
		values = append(values, value)
	}
	if err != nil || len(values) != count {
		t.Fatalf("mbpoll: %v\n%s", err, out)
	}
	return values
}
