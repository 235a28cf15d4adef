package influx

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	maxBatchBytes = 512 << 10 // about 5,000 points, which InfluxDB recommends
	minBatchBytes = 4 << 10
	gatherFor     = 250 * time.Millisecond // between requests that are not full
	firstRetry    = 250 * time.Millisecond
	slowestRetry  = 10 * time.Second
	growAfter     = 100 // good requests, before a larger one is tried again
)

// Queue holds one target's unsent lines.
type Queue interface {
	// Next returns about maxBytes of whole lines, or none, and the call that takes them off the queue.
	Next(ctx context.Context, maxBytes int) (lines []byte, done func(), err error)
	// Added signals that there may be more.
	Added() <-chan struct{}
}

// Status is how a writer is doing.
type Status struct {
	Written, SetAside int64  // points
	Expired           int64  // points that were too old for the server, and did not fit in the refused file
	HasRefused        bool   // the file of refused points exists, perhaps from an earlier run
	LastRefusal       string // the server's reason for the latest of them in this run
	Problem           string
	Since             time.Time // when the problem began
	NeedsOperator     bool      // waiting will not cure it
}

// Writer delivers a queue to a target.
type Writer struct {
	client  *client
	queue   Queue
	refused refusedFile
	log     *slog.Logger

	batchBytes int
	goodRun    int
	complain   rate.Sometimes

	mu     sync.Mutex
	status Status
}

// NewWriter prepares a writer.
func NewWriter(t Target, q Queue, log *slog.Logger) *Writer {
	w := &Writer{
		client: newClient(t), queue: q, refused: refusedFile{t.RefusedPath, maxRefusedBytes}, log: log,
		batchBytes: maxBatchBytes, complain: rate.Sometimes{First: 3, Interval: time.Minute},
	}
	w.lookForRefused()
	return w
}

// lookForRefused notices that the file has appeared, or that the operator has taken it away.
func (w *Writer) lookForRefused() {
	exists := w.refused.exists()
	w.mu.Lock()
	defer w.mu.Unlock()
	w.status.HasRefused = exists
}

// Status reports the writer's present state.
func (w *Writer) Status() Status {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.status
}

// Run delivers until ctx ends. It never gives up on a point that the server has not judged bad.
func (w *Writer) Run(ctx context.Context) {
	defer w.client.close()
	for pause := firstRetry; ctx.Err() == nil; {
		sent, err := w.step(ctx)
		switch {
		case ctx.Err() != nil:
		case err != nil:
			sleep(ctx, max(pause, w.failed(err)))
			pause = min(2*pause, slowestRetry)
		case sent == 0:
			sleep(ctx, gatherFor)
			select {
			case <-w.queue.Added():
			case <-ctx.Done():
			}
		default:
			pause = firstRetry
			if sent < w.batchBytes/2 {
				sleep(ctx, gatherFor/5)
			}
		}
	}
}

// Flush makes one last attempt at what is left, after Run has returned.
func (w *Writer) Flush(ctx context.Context) {
	defer w.client.close()
	for w.Status().Problem == "" {
		if sent, err := w.step(ctx); sent == 0 || err != nil {
			return
		}
	}
}

func (w *Writer) step(ctx context.Context) (sentBytes int, err error) {
	defer w.lookForRefused()
	lines, done, err := w.queue.Next(ctx, w.batchBytes)
	if err != nil || len(lines) == 0 {
		return 0, err
	}
	var result outcome
	if err := w.deliver(ctx, lines, &result); err != nil {
		return 0, err
	}
	setAside, expired, err := w.refused.keep(result.refused)
	if err != nil {
		return 0, err
	}
	done()
	if w.goodRun++; w.goodRun%growAfter == 0 {
		w.batchBytes = min(2*w.batchBytes, maxBatchBytes)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.status.Problem != "" {
		w.log.Info("InfluxDB takes points again")
	}
	w.status.Problem, w.status.NeedsOperator = "", false
	w.status.Written += result.written
	w.status.SetAside += setAside
	w.status.Expired += expired
	if n := len(result.refused); n > 0 {
		w.status.LastRefusal = result.refused[n-1].cause.Error()
		w.complain.Do(func() {
			w.log.Warn("InfluxDB refused points", "set_aside", w.status.SetAside, "lost", w.status.Expired, "cause", w.status.LastRefusal)
		})
	}
	return len(lines), nil
}

// outcome is what became of one batch.
type outcome struct {
	written int64 // points
	refused []refusedLines
}

// deliver sends lines, halving them until a server that finds them too many or partly bad has
// taken all that it will. Sending a point twice is harmless: the second is identical.
func (w *Writer) deliver(ctx context.Context, lines []byte, result *outcome) error {
	first, rest := halve(lines)
	if len(lines) <= 2*w.batchBytes || len(rest) == 0 {
		err := w.client.write(ctx, lines)
		count := countLines(lines)
		var refused *refusal
		var network net.Error
		switch {
		case err == nil:
			result.written += count
			return nil
		case errors.As(err, &network) && network.Timeout():
			w.shrink(len(lines)) // a thin link may carry less in the time allowed
			return err
		case !errors.As(err, &refused):
			return err
		case refused.status == http.StatusRequestEntityTooLarge:
			w.shrink(len(lines))
			if len(rest) == 0 && len(lines) < minBatchBytes {
				return err // no server is meant to refuse so little: keep it, and tell the operator
			}
		case !refused.blamesPoints:
			return err
		}
		// If the server says that it dropped them all, halving would cost two requests a point for nothing.
		if len(rest) == 0 || refused.dropped == count {
			result.refused = append(result.refused, refusedLines{lines, refused})
			return nil
		}
	}
	if err := w.deliver(ctx, first, result); err != nil {
		return err
	}
	return w.deliver(ctx, rest, result)
}

func (w *Writer) shrink(failedBytes int) {
	w.batchBytes, w.goodRun = max(min(w.batchBytes, failedBytes/2), minBatchBytes), 0
}

// halve cuts at the line end nearest before the middle; rest is empty for a single line.
func halve(lines []byte) (first, rest []byte) {
	cut := bytes.LastIndexByte(lines[:len(lines)/2], '\n')
	if cut < 0 {
		cut = bytes.IndexByte(lines, '\n')
	}
	return lines[:cut+1], lines[cut+1:]
}

func countLines(lines []byte) int64 { return int64(bytes.Count(lines, []byte{'\n'})) }

// failed notes a problem, and returns how long the server asked to be left alone.
func (w *Writer) failed(err error) time.Duration {
	var refused *refusal
	answered := errors.As(err, &refused)
	w.mu.Lock()
	defer w.mu.Unlock()
	needsOperator := answered && !refused.transient() || errors.Is(err, errRefusedFull)
	if w.status.Problem == "" {
		w.status.Since = time.Now()
	}
	if w.status.Problem == "" || needsOperator != w.status.NeedsOperator {
		w.log.Warn("cannot write to InfluxDB; results are kept", "cause", err)
	}
	w.status.Problem, w.status.NeedsOperator = err.Error(), needsOperator
	if answered {
		return refused.retryAfter
	}
	return 0
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
