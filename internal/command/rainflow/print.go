package rainflow

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
)

const (
	longestList = 40 // a longer count is printed as a histogram
	mostBins    = 25
	longestBar  = 40
)

// WriteJSON writes one object with every cycle, in the order they closed.
func (c *Count) WriteJSON(w io.Writer) error {
	head, err := json.Marshal(struct {
		Column  string `json:"column"`
		Unit    string `json:"unit,omitempty"`
		Samples int64  `json:"samples"`
		Missing int64  `json:"missing"`
		Full    int64  `json:"full_cycles"`
		Half    int64  `json:"half_cycles"`
	}{c.channel.Name, c.channel.Unit, c.samples, c.missing, c.full, c.half})
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, `%s,"cycles":[`, head[:len(head)-1])
	separator := ""
	if err := c.each(func(v cycle) {
		fmt.Fprintf(out, "%s\n"+`{"range":%v,"mean":%v,"count":%v}`, separator, v[0], v[1], v[2])
		separator = ","
	}); err != nil {
		return err
	}
	fmt.Fprint(out, "\n]}\n")
	return out.Flush()
}

// Print writes the totals, and the cycles or their histogram.
func (c *Count) Print(w io.Writer) (err error) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s: %d samples, %d full and %d half cycles (ASTM E1049)\n", c.channel.Name, c.samples, c.full, c.half)
	heading := strings.TrimSuffix("range, "+c.channel.Unit, ", ")
	switch n := c.full + c.half; {
	case n > longestList:
		fmt.Fprintf(table, "The largest range is %.6g. --json lists every cycle.\n\n%s\tcycles\tlog scale\n", c.largest, heading)
		err = c.printHistogram(table)
	case n > 0:
		fmt.Fprintf(table, "\n%s\tmean\tcount\n", heading)
		err = c.each(func(v cycle) { fmt.Fprintf(table, "%.6g\t%.6g\t%g\n", v[0], v[1], v[2]) })
	}
	if err != nil {
		return err
	}
	return table.Flush()
}

func (c *Count) printHistogram(w io.Writer) error {
	width := binWidth(c.largest)
	bins := make([]float64, int(c.largest/width)+1)
	if err := c.each(func(v cycle) { bins[int(v[0]/width)] += v[2] }); err != nil {
		return err
	}
	fullest := math.Log1p(slices.Max(bins))
	for i, cycles := range bins {
		bar := strings.Repeat("#", int(math.Ceil(longestBar*math.Log1p(cycles)/fullest)))
		fmt.Fprintf(w, "%.6g to %.6g\t%.1f\t%s\n", float64(i)*width, float64(i+1)*width, cycles, bar)
	}
	return nil
}

// binWidth is the smallest of 1, 2 and 5 times a power of ten that needs at most mostBins.
func binWidth(largest float64) float64 {
	least := max(largest/mostBins, 1e-300)
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power > least {
			return factor * power
		}
	}
	return 10 * power
}
