package web

import (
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
	// sameInstant allows for a time that a client has held as a float64.
	sameInstant = time.Millisecond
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

// action is what an operator sends.
type action struct {
	Alarm string `json:"alarm"`
	// Since, if given, is the raising that the operator saw. A later one is not acknowledged unseen.
	Since record.Time `json:"since,omitempty"`
	By    string      `json:"by"`
	Note  string      `json:"note,omitempty"`
}

type shelving struct {
	action
	ForS float64 `json:"for_s"`
}

func acknowledge(r *request, a action) error {
	alarm, done, err := a.check(r)
	if err != nil {
		return err
	}
	if a.Since != 0 && alarm.Since.Sub(a.Since).Abs() > sameInstant {
		return refuse(http.StatusConflict, "the alarm has been raised again since it was shown; read it, and acknowledge it again")
	}
	return r.command(record.Command{Acknowledge: done})
}

func shelve(r *request, s shelving) error {
	if s.ForS < 1 || s.ForS > monitor.MaxShelf.Seconds() {
		return refuse(http.StatusBadRequest, "for_s is %g; write 1 to %g seconds", s.ForS, monitor.MaxShelf.Seconds())
	}
	_, done, err := s.check(r)
	if err != nil {
		return err
	}
	done.For = time.Duration(s.ForS * float64(time.Second))
	return r.command(record.Command{Shelve: done})
}

func unshelve(r *request, a action) error {
	_, done, err := a.check(r)
	if err != nil {
		return err
	}
	return r.command(record.Command{Shelve: done})
}

func (a action) check(r *request) (record.Alarm, *record.Action, error) {
	by, note := oneLine(a.By), oneLine(a.Note)
	switch {
	case a.Alarm == "":
		return record.Alarm{}, nil, refuse(http.StatusBadRequest, "alarm is missing; write its id, such as tau1_exceeded/main/intermediate")
	case by == "":
		return record.Alarm{}, nil, refuse(http.StatusBadRequest, "by is missing; write the name of whoever does this")
	case utf8.RuneCountInString(by) > nameRunes || utf8.RuneCountInString(note) > noteRunes:
		return record.Alarm{}, nil, refuse(http.StatusBadRequest, "by may have %d characters, and note %d", nameRunes, noteRunes)
	}
	alarms := r.daemon.Live().Alarms
	i := slices.IndexFunc(alarms, func(shown record.Alarm) bool { return shown.ID() == a.Alarm })
	if i < 0 {
		return record.Alarm{}, nil, refuse(http.StatusNotFound, "the alarm %q is not on show", a.Alarm)
	}
	return alarms[i], &record.Action{Alarm: a.Alarm, By: by, Note: note}, nil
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
	if errors.Is(err, store.ErrNotStored) {
		return refuse(http.StatusServiceUnavailable, "%v", err)
	}
	if err != nil && ctx.Err() != nil {
		return refuse(http.StatusServiceUnavailable, "the daemon did not confirm this in time; look at the alarm's state")
	}
	return err
}

var (
	alarmParam = param{name: "alarm", about: "An alarm's id.", required: true}
	sinceParam = param{name: "since", about: "The alarm's since: when it was raised.", required: true}
)

type captureList struct {
	Records []record.Capture `json:"records"` // one a section
}

func findCaptures(r *request) (captureList, error) {
	since, err := r.time(sinceParam)
	if err != nil {
		return captureList{}, err
	}
	records, err := store.List[record.Capture](r.Context(), r.daemon.Store(), store.Query{
		Kind: record.KindCapture, Subject: r.text(alarmParam), From: since.Add(-sameInstant), To: since.Add(sameInstant),
	})
	return captureList{records}, err
}
