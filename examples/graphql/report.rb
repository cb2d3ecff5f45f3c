require "graphql/client"
require_relative "lib/library_schema"

# With graphql-ruby, a result is a hash of just what the query selects.
result = LibrarySchema.execute(<<~GRAPHQL, variables: { first: 10 })
  query($first: Int!) { books(first: $first) { title year } }
GRAPHQL
result["data"]["books"].each do |book|
  puts "#{book["title"]} (#{book["year"] || "undated"})"
end

# With graphql-client, it is an object with a reader for each field.
Client = GraphQL::Client.new(schema: LibrarySchema, execute: LibrarySchema)
Authors = Client.parse <<~GRAPHQL
  query { books(first: 10) { author { fullName } } }
GRAPHQL
Client.query(Authors).data.books.each do |book|
  puts book.author? ? book.author.full_name : "anonymous"
end
