package hub_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/store"
)

// A program that runs the hub serves its two HTTP handlers, feeds each queue to its handler, and calls Tick every minute.
func ExampleNew() {
	backend := memstore.New(time.Now).Backend()
	if err := backend.Secrets.Put(context.Background(), store.AdminTokenSecret, store.HashAdminToken("a long random token")); err != nil {
		fmt.Println(err)
	}
	handlers := hub.New(hub.Options{Backend: backend})
	routes := http.NewServeMux()
	routes.Handle("POST /v1/notices/{site}", handlers.Receiver())
	routes.Handle("/", handlers.API())

	request, response := httptest.NewRequest(http.MethodGet, "/v1/jobs", nil), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer a long random token")
	routes.ServeHTTP(response, request)
	fmt.Print(response.Code, " ", response.Body)
	// Output: 200 {"jobs":[]}
}
