package campaign

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/internal/command/align"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// named lists the bearings of which something is true.
func (c *Result) named(is func(Bearing) bool) string {
	var ids []string
	for _, b := range c.Bearings {
		if is(b) {
			ids = append(ids, b.ID)
		}
	}
	return strings.Join(ids, ", ")
}

// judge passes a line only if every bearing with a jack has passed since the last change of offset. Moving one bearing
// changes the loads of the others, so their earlier results no longer hold.
func (c *Result) judge() {
	var sentences []string
	c.Verdict = jackup.Pass
	conclude := func(verdict jackup.Verdict, format, which string) {
		if which == "" {
			return
		}
		if sentences = append(sentences, fmt.Sprintf(format, which)); c.Verdict == jackup.Pass {
			c.Verdict = verdict
		}
	}
	has := func(verdict jackup.Verdict) func(Bearing) bool {
		return func(b Bearing) bool { return b.Present != nil && b.Present.Verdict == verdict }
	}
	doubt := c.advise()
	conclude(jackup.Fail, "Out of tolerance: %s.", c.named(has(jackup.Fail)))
	conclude(jackup.Inconclusive, "The last run gave no verdict for: %s.", c.named(has(jackup.Inconclusive)))
	conclude(jackup.Inconclusive, "Not weighed again since the last change of offset: %s.", c.named(func(b Bearing) bool { return b.Present == nil && b.Before != nil }))
	conclude(jackup.Inconclusive, "Not weighed yet: %s.", c.named(func(b Bearing) bool { return b.HasJack && b.Present == nil && b.Before == nil }))
	if c.Verdict == jackup.Pass {
		conclude(jackup.Inconclusive, "%s", doubt)
	}
	if c.Runs == 0 {
		c.Verdict, sentences = jackup.Inconclusive, []string{"No bearing has been weighed in this condition yet."}
	}
	c.Conclusion = cmp.Or(strings.Join(sentences, " "), "Every bearing that has a jack is within its tolerance.")
	c.Advice = slices.DeleteFunc(c.Advice, func(text string) bool { return strings.Contains(c.Conclusion, text) })
}

// advise gives the present loads to the alignment calculation, as `align --load` would. It returns what that finds wrong
// with loads that pass one by one.
func (c *Result) advise() (doubt string) {
	req := align.Request{Shaft: c.Shaft, Condition: c.Condition}
	for _, b := range c.Bearings {
		if p := b.Present; p != nil && p.LoadKN != nil {
			req.Loads = append(req.Loads, align.Measurement{At: b.ID, Value: *p.LoadKN, Uncertainty: *p.UncertaintyKN})
		}
	}
	solved, err := align.Solve(c.vessel, req)
	if err != nil {
		c.adviseOneByOne(err)
		return ""
	}
	line := solved.Shafts[0]
	for i := range c.Bearings {
		c.Bearings[i].ExpectedLoadKN = cmp.Or(c.Bearings[i].ExpectedLoadKN, record.Optional(line.Bearings[i].ReactionKN))
	}
	m := line.Measured
	if m == nil {
		return ""
	}
	// A low bearing overloads its neighbours, so a change worked out from some of the loads may move the wrong one.
	if open := c.named(func(b Bearing) bool { return b.HasJack && (b.Present == nil || b.Present.LoadKN == nil) }); open != "" {
		if c.named(func(b Bearing) bool {
			return b.Present != nil && b.Present.LoadKN != nil && b.Present.Verdict != jackup.Pass
		}) != "" {
			c.Advice = []string{"Weigh these before you move a bearing: " + open + ". The change of offset is worked out from all the loads."}
		}
		return ""
	}
	for i, b := range m.Bearings {
		if b.RaiseMM != nil && max(*b.RaiseMM, -*b.RaiseMM) >= align.LeastMoveMM {
			c.Bearings[i].RaiseMM = b.RaiseMM
		}
		if b.LoadKN != nil && b.LoadChangeKN != nil {
			c.Bearings[i].LoadAfterKN = new(*b.LoadKN + *b.LoadChangeKN)
		}
	}
	c.Advice = m.Summary
	if !m.Consistent {
		return "Each load passes, but no offsets of this shaft line explain them together."
	} else if m.Verdict == alignment.Fail {
		return "Each weighed load passes, but together they show that another bearing is out of tolerance."
	}
	return ""
}

// adviseOneByOne gives the direction for each failed bearing, where there is no model to give the amount.
func (c *Result) adviseOneByOne(cause error) {
	failed := slices.DeleteFunc(slices.Clone(c.Bearings), func(b Bearing) bool { return b.Present == nil || b.Present.Verdict != jackup.Fail })
	for _, b := range failed {
		c.Advice = append(c.Advice, b.ID+": "+b.Present.result.Advice())
	}
	if len(failed) > 0 && c.shaft.Alignment != nil {
		c.Advice = append(c.Advice, fmt.Sprintf("The alignment in the vessel file gives no change of offset: %v.", cause))
	}
}
