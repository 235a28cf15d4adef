package record

// The kinds of the daemon's own records. Their time is the host's.
const (
	KindHealth   Kind = "health"
	KindSettings Kind = "settings"
)

// StorageDamaged is active while a damaged store lies set aside in the data directory.
const StorageDamaged AlarmKind = "storage_damaged"

// InfluxRefused is active while points that a target refused lie set aside in the data directory.
const InfluxRefused AlarmKind = "influx_refused"

// Health is the daemon's own state. Its counts are since the process started.
type Health struct {
	Time    Time    `json:"time"`
	UptimeS float64 `json:"uptime_s"`
	// Problems is empty when all is well; otherwise each is a sentence for the operator.
	Problems []string `json:"problems"`
	Stalled  bool     `json:"stalled"` // the pipeline has stopped turning, so nothing is being judged

	Messages   int64 `json:"messages"`   // received
	Rejects    int64 `json:"rejects"`    // malformed
	Oversize   int64 `json:"oversize"`   // refused for their size
	OverRate   int64 `json:"over_rate"`  // refused for their rate
	Ignored    int64 `json:"ignored"`    // on topics that the vessel file does not name
	Duplicates int64 `json:"duplicates"` // as the signals count them
	Gaps       int64 `json:"gaps"`
	Queued     int64 `json:"queued"` // received and not yet judged

	Broker  BrokerHealth   `json:"broker"`
	Storage StorageHealth  `json:"storage"`
	Targets []TargetHealth `json:"targets"`

	HeapBytes  int64 `json:"heap_bytes"`
	Goroutines int64 `json:"goroutines"`
}

// BrokerHealth is the state of the MQTT subscription.
type BrokerHealth struct {
	Address      string `json:"address"`
	Embedded     bool   `json:"embedded"`
	Connected    bool   `json:"connected"`
	Connects     int64  `json:"connects"`
	SessionsLost int64  `json:"sessions_lost"`
	Problem      string `json:"problem,omitempty"`

	// Announcing is true while the alarm states reach the broker. They have a connection of their own.
	Announcing      bool   `json:"announcing"`
	AnnounceProblem string `json:"announce_problem,omitempty"`
	// Refusals lists the clients that the embedded broker has turned away, the latest first.
	Refusals []ClientRefusal `json:"refusals,omitempty"`
}

// ClientRefusal is one reason for which the embedded broker turned one client away.
type ClientRefusal struct {
	Time     Time   `json:"time"`                // of the latest refusal
	Address  string `json:"address,omitempty"`   // the client's IP address
	ClientID string `json:"client_id,omitempty"` // empty if the client was refused before it gave one
	Cause    string `json:"cause"`
	Count    int64  `json:"count"`
}

// StorageHealth is the state of the local store.
type StorageHealth struct {
	UsedBytes  int64  `json:"used_bytes"`
	RawBytes   int64  `json:"raw_bytes"`
	LimitBytes int64  `json:"limit_bytes"`
	FreeBytes  *int64 `json:"free_bytes"` // on the disk; nil if the system does not say
	Unstored   int64  `json:"unstored"`   // messages judged while the store could not be written
	Problem    string `json:"problem,omitempty"`
}

// TargetHealth is the state of one InfluxDB target.
type TargetHealth struct {
	ID       string `json:"id"`
	URL      string `json:"url"`
	Backlog  int64  `json:"backlog"`   // points still to send
	Written  int64  `json:"written"`   // points
	SetAside int64  `json:"set_aside"` // points that it refused
	Dropped  int64  `json:"dropped"`   // points deleted unsent for want of space, in the store's whole life
	// RefusedFile is the file that holds the refused points, if there is one.
	RefusedFile string `json:"refused_file,omitempty"`
	Problem     string `json:"problem,omitempty"`
}

// Head implements Record.
func (h Health) Head() Head { return Head{KindHealth, "", h.Time} }

// Score implements Periodic: the latest state is kept.
func (h Health) Score() float64 { return h.Time.Seconds() }

// Points implements Record.
func (h Health) Points() []Point {
	var backlog, setAside, dropped int64
	for _, t := range h.Targets {
		backlog, setAside, dropped = max(backlog, t.Backlog), setAside+t.SetAside, dropped+t.Dropped
	}
	p := NewPoint("health", h.Time).Bool("ok", len(h.Problems) == 0).Float("uptime_s", h.UptimeS).
		Int("messages", h.Messages).Int("rejects", h.Rejects).Int("refused", h.Oversize+h.OverRate).Int("ignored", h.Ignored).
		Int("duplicates", h.Duplicates).Int("gaps", h.Gaps).Bool("broker_connected", h.Broker.Connected).
		Bool("announcing", h.Broker.Announcing).
		Int("backlog", backlog).Int("set_aside", setAside).Int("dropped", dropped).
		Int("store_bytes", h.Storage.UsedBytes).Int("heap_bytes", h.HeapBytes).Int("goroutines", h.Goroutines)
	if h.Storage.FreeBytes != nil {
		p = p.Int("disk_free_bytes", *h.Storage.FreeBytes)
	}
	return []Point{p}
}

// Settings records that the vessel file in force has changed, at a reload or between two runs.
type Settings struct {
	Time    Time     `json:"time"`
	SHA256  string   `json:"sha256"` // of the new file
	Changes []Change `json:"changes"`
}

// Change is one key's old and new value; an empty one was, or is now, left out.
type Change struct {
	Key  string `json:"key"` // such as shafts[main].barred_ranges[0].to_rpm
	From string `json:"from"`
	To   string `json:"to"`
}

// Head implements Record.
func (s Settings) Head() Head { return Head{KindSettings, "", s.Time} }

// Points implements Record.
func (s Settings) Points() []Point {
	points := make([]Point, len(s.Changes))
	for i, c := range s.Changes {
		points[i] = NewPoint("settings", s.Time).Tag("setting", c.Key).Text("old", c.From).Text("new", c.To).Text("sha256", s.SHA256)
	}
	return points
}
