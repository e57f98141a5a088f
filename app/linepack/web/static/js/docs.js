// Without `validatorUrl: null` Swagger UI would send the schema's address to a service outside.
window.SwaggerUIBundle({ url: "/openapi.json", dom_id: "#reference", validatorUrl: null, deepLinking: true });
