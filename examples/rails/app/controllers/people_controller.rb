class PeopleController < ActionController::Base
  before_action :load_person, only: :show

  def index
    @people = Person.order(:name)
  end

  def show; end

  private

  def load_person
    @person = Person.find(params[:id])
  end
end
