package store

import (
	"database/sql"
)

// writer is the one connection that changes the database. It keeps its statements prepared.
type writer struct {
	db       *sql.DB
	prepared map[string]*sql.Stmt
	err      error // the first failure of the transaction under way
}

func openWriter(path string) (*writer, error) {
	db, err := openDB(path, "rw", "journal_mode(WAL)", "synchronous(FULL)", "cache_size(-8192)",
		"wal_autocheckpoint(1024)", "journal_size_limit(16777216)", "temp_store(MEMORY)")
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	return &writer{db: db, prepared: map[string]*sql.Stmt{}}, nil
}

// transact commits what body does, or none of it. After a failure the later calls do nothing.
// sql.Tx is avoided because it prepares each statement anew.
func (w *writer) transact(body func()) error {
	w.err = nil
	w.exec(`BEGIN IMMEDIATE`)
	body()
	w.exec(`COMMIT`)
	err := w.err
	if err != nil {
		_, _ = w.db.Exec(`ROLLBACK`) // SQLite has often done so itself
	}
	w.err = nil
	return classify(err)
}

func (w *writer) statement(query string) *sql.Stmt {
	if w.err != nil {
		return nil
	}
	stmt := w.prepared[query]
	if stmt == nil {
		if stmt, w.err = w.db.Prepare(query); w.err != nil {
			return nil
		}
		w.prepared[query] = stmt
	}
	return stmt
}

func (w *writer) exec(query string, args ...any) {
	if stmt := w.statement(query); stmt != nil {
		_, w.err = stmt.Exec(args...)
	}
}

// number runs a query that yields one integer, or NULL for 0.
func (w *writer) number(query string, args ...any) int64 {
	var n sql.NullInt64
	if stmt := w.statement(query); stmt != nil {
		w.err = stmt.QueryRow(args...).Scan(&n)
	}
	return n.Int64
}
