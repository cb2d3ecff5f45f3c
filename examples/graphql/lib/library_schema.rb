require "graphql"

module Types
  class Author < GraphQL::Schema::Object
    field :full_name, String, null: false
  end

  class Book < GraphQL::Schema::Object
    field :title, String, null: false
    field :year, Integer, null: true
    field :author, Author, null: true
  end

  class Query < GraphQL::Schema::Object
    BOOKS = [
      { title: "Dune", year: 1965, author: { full_name: "Frank Herbert" } },
      { title: "Beowulf", year: nil, author: nil }
    ].freeze

    field :books, [Book], null: false do
      argument :first, Integer, required: true
    end

    def books(first:) = BOOKS.first(first)
  end
end

class LibrarySchema < GraphQL::Schema
  query Types::Query
end
