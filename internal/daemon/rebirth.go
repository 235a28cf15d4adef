package daemon

import (
	"time"

	"github.com/shaftwatch/shaftwatch/internal/format/edgenode"
)

// rebirthEvery leaves a node time to answer, and spares one that never does. It is the project's own choice.
const rebirthEvery = 10 * time.Second

// requestBirths asks Sparkplug nodes, by their command topics, to name their metrics again. Without
// that, one lost message would leave a signal unread until its node was restarted.
func (l *link) requestBirths(topics []string) {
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
