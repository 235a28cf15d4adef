package daemon

import (
	"fmt"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/format/edgenode"
)

// rebirthEvery leaves a node time to answer, and spares one that never does. It is the project's own choice.
const rebirthEvery = 10 * time.Second

// requestBirths asks Sparkplug nodes, by their command topics, to name their metrics again. Without
// that, one lost message would leave a signal unread until its node was restarted.
func (l *link) requestBirths(topics []string) {
	l.birthsWanted.Store(&topics)
	if l.config.NoRebirthRequests {
		return
	}
	for _, topic := range topics {
		if now := time.Now(); now.Sub(l.birthAsked[topic]) >= rebirthEvery && l.announcer.Send(topic, edgenode.RebirthRequest(uint64(now.UnixMilli()))) {
			l.birthAsked[topic] = now
			l.log.Info("asking a Sparkplug node for its birth messages", "topic", topic)
		}
	}
}

// birthProblems says why a Sparkplug signal is silent although its messages arrive.
func (l *link) birthProblems() (list []string) {
	if topics := l.birthsWanted.Load(); topics != nil {
		for _, topic := range *topics {
			t, _ := edgenode.ParseTopic(topic)
			list = append(list, fmt.Sprintf("The Sparkplug node %s/%s cannot be read until it sends its birth messages again. Restart it if this lasts.", t.Group, t.Node))
		}
	}
	return list
}
