package process

import (
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
)

// Listen opens a free loopback port. The port lies below the kernel's ephemeral
// range, so no outgoing connection takes it while its server is being restarted.
func Listen() (listener net.Listener, err error) {
	for range 100 {
		port := 11000 + rand.IntN(21000)
		if listener, err = net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port)); err == nil {
			return listener, nil
		}
	}
	return nil, fmt.Errorf("find a free port: %w", err)
}

// FreeAddress returns a loopback address for a child program to listen on.
func FreeAddress() (string, error) {
	listener, err := Listen()
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}
