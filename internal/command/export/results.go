// Package export writes what a store holds as CSV or JSON, in flat memory.
package export

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// JSON writes one object, {kind, records}, and returns the number of records.
func JSON(ctx context.Context, w io.Writer, s *store.Store, q store.Query) (count int, err error) {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	kind, _ := json.Marshal(q.Kind)
	fmt.Fprintf(out, `{"kind":%s,"records":[`, kind)
	separator := ""
	err = store.Each(ctx, s, q, func(body json.RawMessage) error {
		_, err := fmt.Fprintf(out, "%s\n%s", separator, body)
		separator = ","
		count++
		return err
	})
	if err != nil {
		return count, err
	}
	fmt.Fprintln(out, "\n]}")
	return count, out.Flush()
}

// CSV writes a row for each record, with a column for every key that any of them has, and returns
// the number of records. A capture takes a row for each sample.
func CSV(ctx context.Context, w io.Writer, s *store.Store, q store.Query) (count int, err error) {
	out := csvout.New(w)
	if q.Kind == record.KindCapture {
		return captures(ctx, out, s, q)
	}
	columns := []string{"time"}
	position := map[string]int{"time": 0}
	err = store.Each(ctx, s, q, func(r row) error {
		for _, c := range r {
			if _, known := position[c.name]; !known {
				position[c.name], columns = len(columns), append(columns, c.name)
			}
		}
		count++
		return nil
	})
	if out.Header(columns...); err != nil || count == 0 {
		return 0, firstError(err, out)
	}
	q.Limit = count // a running daemon adds more
	cells := make([]string, len(columns))
	err = store.Each(ctx, s, q, func(r row) error {
		clear(cells)
		for _, c := range r {
			if i, known := position[c.name]; known {
				cells[i] = c.text
			}
		}
		for _, text := range cells {
			out.Raw(text)
		}
		out.EndRow()
		return nil
	})
	return count, firstError(err, out)
}

func captures(ctx context.Context, out *csvout.Writer, s *store.Store, q store.Query) (count int, err error) {
	short := func(v float32) string { return strconv.FormatFloat(float64(v), 'f', -1, 32) }
	out.Header("time", "alarm", "shaft", "section", "offset_s", "stress_mpa")
	err = store.Each(ctx, s, q, func(c record.Capture) error {
		for i, offsetS := range c.OffsetsS {
			out.Raw(c.Time.RFC3339()).Text(c.Alarm, c.Shaft, c.Section).Raw(short(offsetS)).Raw(short(c.StressMPa[i])).EndRow()
		}
		count++
		return nil
	})
	return count, firstError(err, out)
}

func firstError(err error, out *csvout.Writer) error {
	if err != nil {
		return err
	}
	return out.Flush()
}

// row is a record's values as cells, in the order of its JSON keys.
type row []cell

type cell struct{ name, text string }

var timeKeys = []string{"time", "since", "until", "at", "shelved_until"}

func (r *row) UnmarshalJSON(object []byte) error { return r.addObject("", object) }

func (r *row) addObject(prefix string, object []byte) error {
	d := json.NewDecoder(bytes.NewReader(object))
	if _, err := d.Token(); err != nil {
		return err
	}
	for d.More() {
		key, err := d.Token()
		if err != nil {
			return err
		}
		var value json.RawMessage
		if err := d.Decode(&value); err != nil {
			return err
		}
		if err := r.add(fmt.Sprint(prefix, key), value); err != nil {
			return err
		}
	}
	return nil
}

func (r *row) add(name string, value []byte) (err error) {
	text := string(value)
	switch {
	case text == "null":
		text = ""
	case value[0] == '{':
		return r.addObject(name+".", value)
	case value[0] == '"':
		err = json.Unmarshal(value, &text)
		text = csvout.Guard(text)
	case slices.Contains(timeKeys, name):
		var t record.Time
		err = t.UnmarshalJSON(value)
		text = t.RFC3339()
	case name == "spectra":
		return nil // the JSON has them
	case name == "judged":
		var judged record.Judgement
		err = json.Unmarshal(value, &judged)
		r.addWorst(judged)
		return err
	case name == "orders":
		var orders []record.Order
		err = json.Unmarshal(value, &orders)
		for _, o := range orders {
			*r = append(*r, cell{"order_" + record.OrderName(o.Order) + "_mpa", strconv.FormatFloat(o.StressMPa, 'g', -1, 64)})
		}
		return err
	}
	*r = append(*r, cell{name, text})
	return err
}

// addWorst gives a trend's cycle that came nearest its limit, in the columns that the page's CSV has for it.
func (r *row) addWorst(judged record.Judgement) {
	worst, _ := judged.Worst()
	number := func(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }
	limit, share := "", ""
	name, limitMPa := worst.Running().Limit()
	if limitMPa > 0 {
		limit, share = number(limitMPa), number(worst.Score())
	}
	*r = append(*r, cell{"worst_time", worst.Time().RFC3339()}, cell{"worst_rpm", number(worst.RPM)}, cell{"worst_stress_mpa", number(worst.StressMPa)},
		cell{"limit", string(name)}, cell{"limit_mpa", limit}, cell{"share_of_limit", share}, cell{"standing", worst.Standing})
}

// Trimmed says in a sentence that some of a query's records may have been deleted. It is empty if none were.
func Trimmed(ctx context.Context, s *store.Store, q store.Query) (string, error) {
	if !store.Periodic(q.Kind) || q.Kind == record.KindHealth {
		before, err := s.TrimmedBefore(ctx, q.Kind)
		if before == 0 || q.From >= before {
			return "", err
		}
		return fmt.Sprintf("%s records from before %s have been trimmed", q.Kind, before.RFC3339()), err
	}
	subjects, err := s.Subjects(ctx, q.Kind)
	if err != nil {
		return "", err
	}
	for _, subject := range subjects {
		if q.Subject != "" && subject != q.Subject {
			continue
		}
		tiers, err := s.Tiers(ctx, store.Query{Kind: q.Kind, Subject: subject, From: q.From, To: q.To})
		if err != nil {
			return "", err
		} else if len(tiers) > 0 && tiers[0].Step > 0 {
			return fmt.Sprintf("the oldest %s records of this range have been trimmed, and are left out; the page and --report still have the worst of them", q.Kind), nil
		}
	}
	return "", nil
}
