Rails.application.routes.draw do
  resources :people, only: %i[index show]
end
