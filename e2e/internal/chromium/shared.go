package chromium

import (
	"context"
	"sync"
	"testing"
)

var shared *Browser

var startShared = sync.OnceValue(func() (err error) {
	shared, err = Start(context.Background())
	return err
})

// Shared returns one browser for all of a package's tests, since its pages share no cookies.
func Shared(t testing.TB) *Browser {
	t.Helper()
	if err := startShared(); err != nil {
		t.Fatal(err)
	}
	return shared
}

// CloseShared ends that browser, if a test started it. Call it from TestMain.
func CloseShared() {
	if shared != nil {
		shared.Close()
	}
}
