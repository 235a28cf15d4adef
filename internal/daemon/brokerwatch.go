package daemon

import (
	"cmp"
	"fmt"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// A cut link must be known before the signals are declared silent, or each gateway gets the blame.
// These shares of alarms.silence, and the time to settle, are the project's choice.
const (
	askAfterShare   = 0.2 // with no message for this long, the broker is asked for a sign of life
	alarmAfterShare = 0.6 // with neither for this long, it is away
	// Once the broker is back, the gateways have this long to reconnect and to catch up.
	settleFor = 30 * time.Second
)

// brokerWatch tells a broker that cannot be reached from gateways that have nothing to say.
// Its times are the monitor loop's uptime.
type brokerWatch struct {
	heardAt time.Duration // of the last message, or the last sign of life
	awayAt  time.Duration // when the broker was last found to be away
}

// brokerSigns is what the link shows at one moment.
type brokerSigns struct {
	record.BrokerHealth
	answered bool // the broker has given the sign of life that it was asked for
}

// check returns whether to ask the broker for a sign of life, and the cause of its alarm if there is one.
// shown is the cause that is on the board.
func (b *brokerWatch) check(now, silence time.Duration, signs brokerSigns, shown *record.Cause, watch record.Watch) (ask bool, cause *record.Cause) {
	if signs.Connected && (signs.answered || signs.Embedded) {
		b.heardAt = now
	}
	quiet := float64(now-b.heardAt) / float64(silence)
	ask = signs.Connected && quiet >= askAfterShare
	switch {
	case quiet >= alarmAfterShare, shown != nil && !signs.Connected:
		b.awayAt = now
		return ask, &record.Cause{
			Severity: record.Warning,
			Message:  fmt.Sprintf("No data can come from the broker at %s: %s. Nothing is judged meanwhile.", signs.Address, cmp.Or(signs.Problem, "it does not answer")),
			Action:   "Check the broker, and the network between it and this computer. Keep clear of the barred ranges meanwhile.",
		}
	case watch != record.Watched && now-b.awayAt < settleFor:
		return ask, shown
	}
	return ask, nil
}

// watchBroker returns the change that the broker's alarm needs, if any.
func (l *monitorLoop) watchBroker() []record.SystemAlarm {
	key, live := record.AlarmKey{Kind: record.BrokerUnreachable}, l.Live()
	var shown *record.Cause
	for _, a := range live.Alarms {
		if a.AlarmKey == key && a.Active {
			shown = &a.Cause
		}
	}
	signs := brokerSigns{BrokerHealth: l.link.health()}
	select {
	case <-l.brokerAnswer:
		signs.answered, l.brokerAnswer = true, nil
	default:
	}
	ask, cause := l.broker.check(l.uptime, l.Vessel().Alarms.Silence, signs, shown, live.Watch())
	if !signs.Connected || l.brokerConnects != signs.Connects {
		l.brokerAnswer, l.brokerConnects = nil, signs.Connects // the question went with its connection
	}
	if ask && l.brokerAnswer == nil {
		l.brokerAnswer = l.link.subscriber.Ping()
	}
	if (cause == nil) == (shown == nil) {
		return nil
	}
	return []record.SystemAlarm{{AlarmKey: key, Cause: *cmp.Or(cause, shown), Active: cause != nil}}
}
