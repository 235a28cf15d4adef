package demo

import (
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	// On a terminal the status line is redrawn in place. Elsewhere it is printed, less often.
	redrawEvery, printEvery = 250 * time.Millisecond, 2 * time.Second
	barCells                = 20
	eraseLine               = "\r\x1b[K"
	red, amber, green, dim  = "1;31", "33", "32", "2"
)

// console prints what happens. Its methods may be called from any goroutine.
type console struct {
	out      io.Writer
	terminal bool
	colour   bool
	since    record.Time // what lies before is history, and is not told

	mu     sync.Mutex
	status string // on show, on a terminal
}

func (c *console) paint(colour, text string) string {
	if !c.colour {
		return text
	}
	return "\x1b[" + colour + "m" + text + "\x1b[0m"
}

// Write puts whole lines above the status line.
func (c *console) Write(lines []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	text := string(lines)
	if c.status != "" {
		text = eraseLine + text + c.status
	}
	_, err := io.WriteString(c.out, text)
	return len(lines), err
}

func clock(t record.Time) string { return time.Unix(0, int64(t)).Format(time.TimeOnly) }

func (c *console) event(at record.Time, colour, label, text string) {
	if at >= c.since {
		fmt.Fprintf(c, "%s  %s %s\n", clock(at), c.paint(colour, fmt.Sprintf("%-8s", label)), text)
	}
}

func (c *console) note(at record.Time, text string) { c.event(at, dim, "ship", c.paint(dim, text)) }

func (c *console) records(records []record.Record) {
	for _, r := range records {
		switch r := r.(type) {
		case record.Alarm:
			c.alarm(r)
		case record.Passage:
			text := fmt.Sprintf("%s through the barred range in %.1f s", r.Direction, r.DurationS)
			if r.PeakStressMPa != nil {
				text += fmt.Sprintf(", peak stress %.1f MPa", *r.PeakStressMPa)
			}
			c.event(r.Time.Add(time.Duration(r.DurationS*1e9)), green, "passage", text)
		case record.Jackup:
			if r.BearingLoadKN != nil && r.ExpectedLoadKN != nil {
				c.event(r.Time, green, "jack-up", fmt.Sprintf("%s carries %.1f kN, expected %.1f kN: %s", r.Bearing, *r.BearingLoadKN, *r.ExpectedLoadKN, r.Verdict))
			}
		case record.Staircase:
			if r.Mean != nil {
				c.event(r.Time, green, "specimen", fmt.Sprintf("%d tested; the steel's mean fatigue strength is %.0f MPa", r.Specimens, *r.Mean))
			}
		}
	}
}

func (c *console) alarm(a record.Alarm) {
	switch a.Event {
	case record.Raised:
		c.event(a.Time, red, "ALARM", fmt.Sprintf("%s: %s", a.Kind, a.Message))
	case record.Cleared:
		c.event(a.Time, green, "cleared", string(a.Kind))
	case record.Acknowledged, record.Shelved, record.Unshelved:
		c.event(a.Time, dim, "operator", fmt.Sprintf("%s %s", a.Event, a.Kind))
	}
}

// show prints the present state.
func (c *console) show(live record.Live, now record.Time) {
	line := clock(now) + "  " + c.describe(live)
	if !c.terminal {
		fmt.Fprintln(c, line)
		return
	}
	c.redraw(line)
}

func (c *console) redraw(status string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.terminal {
		c.status = status
		fmt.Fprint(c.out, eraseLine+status)
	}
}

// describe fits in 69 columns, so that the status line never wraps on a terminal of 80.
func (c *console) describe(live record.Live) string {
	shaft := live.Shafts[0]
	s := shaft.Sections[0]
	var text string
	switch {
	case shaft.Time != 0 && shaft.Time < c.since.Add(-3*time.Second):
		return "catching up with the ship's last minutes"
	case shaft.Motion == record.Stopped:
		text = "shaft stopped"
	case shaft.RPM == nil:
		text = "waiting for the speed signal"
	case s.ShareOfLimit == nil:
		text = fmt.Sprintf("%5.1f rpm  stress not known", *shaft.RPM)
	default:
		text = fmt.Sprintf("%5.1f rpm  %5.1f MPa %s limit %s %4.1f", *shaft.RPM, *s.StressMPa, c.bar(*s.ShareOfLimit), s.Limit.Symbol(), *s.LimitMPa)
	}
	for _, a := range live.Alarms {
		if a.Active {
			return text + "  " + c.paint(red, "ALARM")
		}
	}
	for _, r := range shaft.BarredRanges {
		if r.DwellS != nil {
			return text + "  " + c.paint(amber, fmt.Sprintf("barred %.0fs", *r.DwellS))
		}
	}
	return text
}

// bar draws stress as a share of the limit, which stands at three fifths of its length.
func (c *console) bar(share float64) string {
	const toLimit = barCells * 3 / 5
	filled := min(int(math.Ceil(share*toLimit)), barCells-1)
	cells := strings.Repeat("#", filled) + strings.Repeat(".", barCells-1-filled)
	colour := green
	if share > 1 {
		colour = amber
	}
	return c.paint(colour, cells[:toLimit]) + "|" + c.paint(colour, cells[toLimit:])
}
