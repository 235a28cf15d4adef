package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"reflect"
	"strings"
)

const apiRoot = "/api/v1/"

// route is one operation of the API. The mux and the OpenAPI document are both made from it.
type route struct {
	method, path string
	summary      string
	params       []param
	body, answer reflect.Type // of the JSON; nil for none
	files        []string     // the media types that it can offer for download
	serve        func(http.ResponseWriter, *request) error
}

// get makes a route that answers with JSON, or with a file if format=csv and T is a table.
func get[T any](path, summary string, find func(*request) (T, error), params ...param) route {
	r := route{method: http.MethodGet, path: path, summary: summary, params: params, answer: reflect.TypeFor[T]()}
	if r.answer.Implements(reflect.TypeFor[table]()) {
		r.params, r.files = append(params, tableFormatParam), []string{csvType}
	}
	r.serve = func(w http.ResponseWriter, req *request) error {
		answer, err := find(req)
		if err != nil {
			return err
		}
		if rows, ok := any(answer).(table); ok && req.text(tableFormatParam) == "csv" {
			return writeCSV(w, req.fileName(path, "csv"), rows)
		}
		return writeJSON(w, http.StatusOK, answer)
	}
	return r
}

// post makes a route that takes JSON and answers 204.
func post[T any](path, summary string, act func(*request, T) error) route {
	return postUpTo(16<<10, path, summary, act)
}

// postUpTo is post for a body of up to so many bytes.
func postUpTo[T any](bodyBytes int64, path, summary string, act func(*request, T) error) route {
	return route{method: http.MethodPost, path: path, summary: summary, body: reflect.TypeFor[T](),
		serve: func(w http.ResponseWriter, req *request) error {
			// No form can send this type, which stops another site's form in a browser too old to name its origin.
			if kind, _, _ := mime.ParseMediaType(req.Header.Get("Content-Type")); kind != jsonType {
				return refuse(http.StatusUnsupportedMediaType, "send Content-Type: %s", jsonType)
			}
			var body T
			if err := decodeBody(http.MaxBytesReader(w, req.Body, bodyBytes), &body); err != nil {
				return err
			}
			if err := act(req, body); err != nil {
				return err
			}
			w.WriteHeader(http.StatusNoContent)
			return nil
		}}
}

func decodeBody[T any](from io.Reader, into *T) error {
	decoder := json.NewDecoder(from)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return refuse(http.StatusBadRequest, "%s cannot be a JSON %s", wrong.Field[strings.LastIndex(wrong.Field, ".")+1:], wrong.Value)
	} else if err != nil {
		return refuse(http.StatusBadRequest, "the body is not the JSON object that this route takes: %s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if decoder.More() {
		return refuse(http.StatusBadRequest, "the body goes on after its JSON object")
	}
	return nil
}

// problem is an error with its HTTP status, and the body of every refusal.
type problem struct {
	status  int
	Message string `json:"error"`
}

func (p *problem) Error() string { return p.Message }

func refuse(status int, format string, args ...any) *problem {
	return &problem{status, fmt.Sprintf(format, args...)}
}

func writeProblem(w http.ResponseWriter, p *problem) { _ = writeJSON(w, p.status, p) }

const jsonType = "application/json"

// writeJSON fails only before it has written anything. A client that has gone is no error.
func writeJSON[T any](w http.ResponseWriter, status int, value T) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", jsonType)
	w.WriteHeader(status)
	_, _ = w.Write(append(text, '\n'))
	return nil
}
