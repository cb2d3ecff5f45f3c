ActiveRecord::Schema.define(version: 1) do
  create_table "people" do |t|
    t.string "name", null: false
    t.string "type"
    t.integer "age"
    t.integer "role", default: 0, null: false
    t.string "password_digest"
    t.string "token"
    t.text "settings"
    t.string "legacy"
    t.datetime "created_at", null: false
  end

  create_table "loans" do |t|
    t.integer "borrower_id", null: false
    t.integer "book_id"
    t.date "due_on", null: false
    t.boolean "returned", default: false, null: false
    t.decimal "fee", precision: 6, scale: 2
    t.decimal "days", precision: 4
    t.float "weight"
    t.time "opens_at"
    t.binary "scan"
    t.json "notes"
  end

  create_table "volumes" do |t|
    t.string "title", null: false
    t.string "state"
    t.string "owner_type"
    t.integer "owner_id"
  end

  create_table "cacti" do |t|
    t.integer "person_id"
  end

  create_table "admin_api_keys", id: :string do |t|
    t.string "secret", null: false
  end
end
