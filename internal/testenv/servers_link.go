package testenv

import (
	"net"
	"sync"
	"testing"
)

// Link forwards TCP connections to a server, and can go silent as a satellite link does: nothing
// gets through, and nothing is closed.
type Link struct {
	Addr string // where clients connect

	mu    sync.Mutex
	hung  bool
	epoch int // connections from before a hang stay dead
	conns []net.Conn
}

// StartLink listens on a loopback port and forwards to target.
func StartLink(t testing.TB, target string) *Link {
	t.Helper()
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	l := &Link{Addr: ln.Addr().String()}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for {
			client, err := ln.Accept()
			if err != nil {
				return
			}
			l.connect(client, target)
		}
	}()
	t.Cleanup(func() {
		ln.Close()
		<-done
		for _, c := range l.conns {
			c.Close()
		}
	})
	return l
}

// Hang silences every connection, and those made until Restore, for good.
func (l *Link) Hang() { l.set(true) }

// Restore lets new connections through.
func (l *Link) Restore() { l.set(false) }

func (l *Link) set(hung bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.hung = hung
	l.epoch++
}

func (l *Link) connect(client net.Conn, target string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.conns = append(l.conns, client)
	if l.hung {
		return
	}
	server, err := net.Dial("tcp", target)
	if err != nil {
		client.Close()
		return
	}
	l.conns = append(l.conns, server)
	go l.forward(server, client, l.epoch)
	go l.forward(client, server, l.epoch)
}

func (l *Link) forward(dst, src net.Conn, epoch int) {
	buf := make([]byte, 32<<10)
	for {
		n, err := src.Read(buf)
		l.mu.Lock()
		dead := l.epoch != epoch
		l.mu.Unlock()
		if dead {
			return
		}
		if _, werr := dst.Write(buf[:n]); err != nil || werr != nil {
			dst.Close()
			return
		}
	}
}
