package wpsite

import (
	"context"
	"os"
	"path/filepath"
)

// UseRedis gives the site a private Redis as its object cache. With realDropIn, it uses the Redis Object
// Cache plugin if $WP_PLUGINS has it. Our own small drop-in fails a request that flushes the whole cache.
func (s *Site) UseRedis(ctx context.Context, realDropIn bool) error {
	h := s.host
	redis, err := s.server.startDaemon(ctx, h.dir, "redis.sock", "redis-server", "--port", "0", "--unixsocket", "redis.sock", "--save", "")
	if err != nil {
		return err
	}
	h.processes = append(h.processes, redis)
	dropIn := s.server.path("php", "object-cache.php")
	if plugin, ok := RealPlugin("redis-cache"); ok && realDropIn {
		dropIn = filepath.Join(plugin, "includes", "object-cache.php")
	}
	loader := "<?php define( 'WP_REDIS_SCHEME', 'unix' ); define( 'WP_REDIS_PATH', WPSITE_DIR . '/redis.sock' ); require __DIR__ . '/redis-drop-in.php';"
	if err := os.Symlink(dropIn, filepath.Join(s.ContentDir, "redis-drop-in.php")); err != nil {
		return err
	}
	return replaceFile(filepath.Join(s.ContentDir, "object-cache.php"), []byte(loader))
}
