// Tendril through pgx: go run .
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	create  = "CREATE (:Note {title: $title, embedding: $embedding})"
	nearest = "CALL vector.knn('Note', $v, 1) YIELD node RETURN node.title"
	schema  = `CREATE CONSTRAINT FOR (n:Note) REQUIRE n.title IS UNIQUE;
	           CREATE VECTOR INDEX FOR (n:Note) ON n.embedding`
)

type note struct {
	title     string
	embedding []float32
}

// addNotes adds all of the notes or none.
func addNotes(ctx context.Context, db *pgx.Conn, notes ...note) error {
	const sql = `SELECT * FROM cypher_json('example', $1, 'title', $2::text, 'embedding', $3::real[])`
	return pgx.BeginFunc(ctx, db, func(tx pgx.Tx) error {
		for _, n := range notes {
			if _, err := tx.Exec(ctx, sql, create, n.title, n.embedding); err != nil {
				return err
			}
		}
		return nil
	})
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	ctx := context.Background()
	// Without prepared statements, for PgBouncer in transaction mode.
	db, err := pgx.Connect(ctx, "default_query_exec_mode=exec")
	check(err)
	defer db.Close(ctx)

	_, err = db.Exec(ctx, "SELECT tendril.create_graph('example')")
	check(err)
	_, err = db.Exec(ctx, "CALL tendril.run('example', $1)", schema)
	check(err)
	check(addNotes(ctx, db, note{"Tides", []float32{0.9, 0.1}}, note{"Ferns", []float32{0.1, 0.9}}))

	var title string
	const search = "SELECT * FROM cypher('example', $1, 'v', $2::real[]) AS (title text)"
	check(db.QueryRow(ctx, search, nearest, []float32{1, 0}).Scan(&title))
	fmt.Println("nearest:", title)

	err = addNotes(ctx, db, note{"Moss", []float32{0.2, 0.8}}, note{"Tides", []float32{0.5, 0.5}})
	var failure *pgconn.PgError
	if errors.As(err, &failure) {
		fmt.Println("rolled back:", failure.Code)
	} else {
		check(err)
	}

	var row struct{ Notes int }
	const count = "MATCH (n:Note) RETURN count(*) AS notes"
	check(db.QueryRow(ctx, "SELECT * FROM cypher_json('example', $1)", count).Scan(&row))
	fmt.Println("notes:", row.Notes)
	_, err = db.Exec(ctx, "SELECT tendril.drop_graph('example')")
	check(err)
}
