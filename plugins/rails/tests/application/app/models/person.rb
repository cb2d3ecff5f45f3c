class Person < ApplicationRecord
  self.ignored_columns += %w[legacy]

  has_many :loans, foreign_key: :borrower_id
  has_many :books, through: :loans
  has_one :cactus
  accepts_nested_attributes_for :loans

  enum role: { reader: 0, staff: 1 }
  attribute :score, :integer
  alias_attribute :years, :age
  store :settings, accessors: %i[colour], coder: JSON
  has_secure_password
  has_secure_token
  validates :terms, acceptance: true

  scope :named, ->(name = "Ada") { where(name: name) }
end
