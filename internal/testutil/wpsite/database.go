package wpsite

import (
	"context"
	"database/sql"
	"fmt"
	"os"

	"github.com/go-sql-driver/mysql"
)

var relaxedDurability = []string{
	"--innodb-flush-log-at-trx-commit=0", "--innodb-flush-method=nosync", "--innodb-doublewrite=0",
	"--innodb-file-per-table=0", "--innodb-log-file-size=32M", "--innodb-buffer-pool-size=64M",
	"--innodb-stats-persistent=0", "--innodb-use-native-aio=0", "--debug-no-sync",
	"--key-buffer-size=1M", "--aria-pagecache-buffer-size=16M",
}

// startDatabase needs no accounts: only a socket in our private folder leads to the server.
func (s *Server) startDatabase(ctx context.Context, durable bool) error {
	if err := os.MkdirAll(s.path("db", "mysql"), 0o700); err != nil {
		return err
	}
	args := []string{
		"--no-defaults", "--datadir=" + s.path("db"), "--socket=" + s.path("db.sock"), "--tmpdir=" + s.dir,
		"--skip-networking", "--skip-grant-tables", "--character-set-server=utf8mb4",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--user=root")
	}
	if !durable {
		args = append(args, relaxedDurability...)
	}
	_, err := s.startDaemon(ctx, s.dir, "db.sock", "mariadbd", args...)
	if err != nil {
		return err
	}
	s.admin, err = s.open("")
	return err
}

func (s *Server) open(database string) (*sql.DB, error) {
	config := mysql.NewConfig()
	config.User, config.Net, config.Addr, config.DBName = "root", "unix", s.path("db.sock"), database
	config.Params = map[string]string{"sql_mode": "''"} // WordPress's tables default to zero dates.
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}

func (s *Server) createDatabase(ctx context.Context, name string) error {
	_, err := s.admin.ExecContext(ctx, "CREATE OR REPLACE DATABASE "+name)
	return err
}

// copyDatabase replaces one database with a copy of another, next IDs included.
func (s *Server) copyDatabase(ctx context.Context, from, to string) error {
	tables, err := query(ctx, s.admin, "SELECT table_name AS name, auto_increment AS next FROM information_schema.tables WHERE table_schema = ?", from)
	if err != nil {
		return err
	}
	if err := s.createDatabase(ctx, to); err != nil {
		return err
	}
	for _, table := range tables {
		source, target := from+".`"+table["name"]+"`", to+".`"+table["name"]+"`"
		statements := []string{"CREATE TABLE " + target + " LIKE " + source, "INSERT INTO " + target + " SELECT * FROM " + source}
		if next := table["next"]; next != "" && from != templateDatabase {
			statements = append(statements, "ALTER TABLE "+target+" AUTO_INCREMENT = "+next)
		}
		for _, statement := range statements {
			if _, err := s.admin.ExecContext(ctx, statement); err != nil {
				return fmt.Errorf("copy table %s: %w", source, err)
			}
		}
	}
	return nil
}

// Row maps column names to stored bytes. NULL is the empty string.
type Row = map[string]string

// SQL runs one statement on the site's database, past WordPress and its hooks.
func (s *Site) SQL(ctx context.Context, statement string, args ...any) ([]Row, error) {
	return query(ctx, s.DB, statement, args...)
}

func query(ctx context.Context, db *sql.DB, statement string, args ...any) ([]Row, error) {
	rows, err := db.QueryContext(ctx, statement, args...)
	if err != nil {
		return nil, fmt.Errorf("%.200s: %w", statement, err)
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	cells := make([]any, len(columns))
	for i := range cells {
		cells[i] = new(sql.NullString)
	}
	var result []Row
	for rows.Next() {
		if err := rows.Scan(cells...); err != nil {
			return nil, err
		}
		row := Row{}
		for i, column := range columns {
			row[column] = cells[i].(*sql.NullString).String
		}
		result = append(result, row)
	}
	return result, rows.Err()
}

// Backup is a copy of a site's database, kept until the server closes.
type Backup struct{ database string }

// Backup copies the site's database.
func (s *Site) Backup(ctx context.Context) (Backup, error) {
	backup := Backup{s.server.uniqueName("backup")}
	return backup, s.server.copyDatabase(ctx, s.host.database, backup.database)
}

// Restore replaces the site's database with a backup. Requests wait meanwhile, since they would find tables missing.
func (s *Site) Restore(ctx context.Context, backup Backup) error {
	defer s.host.front.hold()()
	err := s.server.copyDatabase(ctx, backup.database, s.host.database)
	// Idle connections may have lost their default database when it was dropped.
	s.DB.SetMaxIdleConns(0)
	s.DB.SetMaxIdleConns(1)
	return err
}
