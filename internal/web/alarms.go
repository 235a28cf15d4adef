package web

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

const (
	nameRunes   = 80
	noteRunes   = 500
	commandWait = 8 * time.Second
)

type alarmList struct {
	Alarms []identifiedAlarm `json:"alarms"`
}

type identifiedAlarm struct {
	ID string `json:"id"`
	record.Alarm
}

func findAlarms(r *request) (alarmList, error) {
	list := alarmList{[]identifiedAlarm{}}
	for _, a := range r.daemon.Live().Alarms {
		list.Alarms = append(list.Alarms, identifiedAlarm{a.ID(), a})
	}
	return list, nil
}

// signature says who does something, and why.
type signature struct {
	By   string `json:"by"`
	Note string `json:"note,omitempty"`
}

// checked returns the signature as it is stored.
func (s signature) checked() (signature, error) {
	s = signature{oneLine(s.By), oneLine(s.Note)}
	switch {
	case s.By == "":
		return s, refuse(http.StatusBadRequest, "by is missing; write the name of whoever does this")
	case utf8.RuneCountInString(s.By) > nameRunes || utf8.RuneCountInString(s.Note) > noteRunes:
		return s, refuse(http.StatusBadRequest, "by may have %d characters, and note %d", nameRunes, noteRunes)
	}
	return s, nil
}

// action is what an operator sends.
type action struct {
	Alarm string `json:"alarm"`
	// Since, if given, is the raising that the operator saw. A later one is not acknowledged unseen.
	Since record.Time `json:"since,omitempty"`
	signature
}

type shelving struct {
	action
	ForS float64 `json:"for_s"`
}

// acknowledge leaves it to the monitor to find a raising that is named by its time. Another screen's
// acknowledgement may just have taken it off show, and this one must still be recorded.
func acknowledge(r *request, a action) error {
	done, err := a.check()
	if err != nil {
		return err
	}
	if a.Since == 0 {
		if err := r.needShown(a.Alarm); err != nil {
			return err
		}
	}
	done.Since = a.Since
	return r.command(record.Command{Acknowledge: done})
}

func shelve(r *request, s shelving) error {
	if s.ForS < 1 || s.ForS > monitor.MaxShelf.Seconds() {
		return refuse(http.StatusBadRequest, "for_s is %g; write 1 to %g seconds", s.ForS, monitor.MaxShelf.Seconds())
	}
	return shelveFor(r, s.action, seconds(s.ForS))
}

func unshelve(r *request, a action) error { return shelveFor(r, a, 0) }

func shelveFor(r *request, a action, span time.Duration) error {
	done, err := a.check()
	if err != nil {
		return err
	}
	if err := r.needShown(a.Alarm); err != nil {
		return err
	}
	done.For = span
	return r.command(record.Command{Shelve: done})
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func (a action) check() (*record.Action, error) {
	if a.Alarm == "" {
		return nil, refuse(http.StatusBadRequest, "alarm is missing; write its id, such as tau1_exceeded/main/intermediate")
	}
	signed, err := a.checked()
	return &record.Action{Alarm: a.Alarm, By: signed.By, Note: signed.Note}, err
}

func (r *request) needShown(id string) error {
	if !slices.ContainsFunc(r.daemon.Live().Alarms, func(shown record.Alarm) bool { return shown.ID() == id }) {
		return refuse(http.StatusNotFound, "the alarm %q is not on show", id)
	}
	return nil
}

type alarmTest struct {
	signature
	Severity record.Severity `json:"severity,omitempty"` // alarm, if left out
	ForS     float64         `json:"for_s"`              // 0 ends the test
}

func testAlarm(r *request, t alarmTest) error {
	signed, err := t.checked()
	severity := cmp.Or(t.Severity, record.Major)
	switch {
	case err != nil:
		return err
	case severity.Rank() == 0:
		return refuse(http.StatusBadRequest, "severity is %q; write warning, alarm or critical", t.Severity)
	case t.ForS != 0 && (t.ForS < 1 || t.ForS > monitor.MaxTest.Seconds()):
		return refuse(http.StatusBadRequest, "for_s is %g; write 1 to %g seconds, or 0 to end the test", t.ForS, monitor.MaxTest.Seconds())
	}
	return r.command(record.Command{Test: &record.AlarmTest{Severity: severity, For: seconds(t.ForS), By: signed.By, Note: signed.Note}})
}

// oneLine keeps a name or note from forging a line of a log, or turning the text beside it around.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(c rune) bool {
		return unicode.IsSpace(c) || unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c)
	}), " ")
}

func (r *request) command(c record.Command) error {
	ctx, cancel := context.WithTimeout(r.Context(), commandWait)
	defer cancel()
	err := r.daemon.Command(ctx, c)
	if errors.Is(err, monitor.ErrNoAlarm) { // another screen was quicker
		return refuse(http.StatusNotFound, "%v", err)
	}
	if _, refused := errors.AsType[monitor.Refusal](err); refused {
		return refuse(http.StatusConflict, "%v", err)
	}
	if errors.Is(err, store.ErrNotStored) {
		return refuse(http.StatusServiceUnavailable, "%v", err)
	}
	if err != nil && ctx.Err() != nil {
		return refuse(http.StatusServiceUnavailable, "the daemon did not confirm this in time; look whether it was done")
	}
	return err
}
