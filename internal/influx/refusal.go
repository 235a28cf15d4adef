package influx

import (
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// refusal is any answer other than 204.
type refusal struct {
	status     int
	text       string
	retryAfter time.Duration

	blamesPoints bool  // the server has read the points, and will not take some of them
	tooOld       bool  // those points are older than the server's retention period
	dropped      int64 // how many they are, if the server says so
}

// These are the whole phrases with which InfluxDB 1, 2 and 3 blame the points. Any other 400 or 422,
// such as a proxy's, says nothing about the points, so they stay in the queue.
var (
	blamePhrase  = regexp.MustCompile(`partial write|unable to parse '|field type conflict|failed to parse line protocol|parsing failed for write_lp`)
	droppedCount = regexp.MustCompile(` dropped=(\d+)"\s*}\s*$`)
)

// readBlame learns from the body of the answer whether the points themselves are at fault.
func (r *refusal) readBlame(body string) {
	if r.status != http.StatusBadRequest && r.status != http.StatusUnprocessableEntity || !blamePhrase.MatchString(body) {
		return
	}
	r.blamesPoints = true
	r.tooOld = strings.Contains(body, "beyond retention policy") || strings.Contains(body, "outside retention policy")
	if found := droppedCount.FindStringSubmatch(body); found != nil {
		r.dropped, _ = strconv.ParseInt(found[1], 10, 64) // a number out of range equals no batch's size
	}
}

func (r *refusal) Error() string {
	answer := strings.TrimSpace(fmt.Sprintf("%d %s %s", r.status, http.StatusText(r.status), r.text))
	switch {
	case r.status == http.StatusUnauthorized || r.status == http.StatusForbidden:
		return "the token or login is refused: " + answer
	case r.status == http.StatusNotFound:
		return "the bucket, organisation or API is not there: " + answer
	case r.status < 400:
		return "something other than InfluxDB answers, such as a login portal: " + answer
	}
	return answer
}

func (r *refusal) transient() bool {
	return r.status == http.StatusRequestTimeout || r.status == http.StatusTooManyRequests || r.status >= 500
}
