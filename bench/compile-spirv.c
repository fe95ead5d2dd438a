// compile-spirv FILE ENTRY: builds one compute pipeline, so that a driver asked to print its statistics does so.
// Every binding is declared mutable, which suits any shader and saves reading its types.
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <vulkan/vulkan.h>

#define SLOTS 16
#define INFO(type) .sType = VK_STRUCTURE_TYPE_##type

static uint32_t spirv[1 << 22];

static void must(VkResult result) { assert(result >= VK_SUCCESS); }

static VkDevice open_device(void) {
  VkApplicationInfo application = {INFO(APPLICATION_INFO), .apiVersion = VK_API_VERSION_1_3};
  VkInstanceCreateInfo instance_info = {INFO(INSTANCE_CREATE_INFO), .pApplicationInfo = &application};
  VkInstance instance;
  must(vkCreateInstance(&instance_info, NULL, &instance));

  uint32_t found = 1;
  VkPhysicalDevice adapter;
  must(vkEnumeratePhysicalDevices(instance, &found, &adapter));

  float priority = 1;
  const char *extension = "VK_EXT_mutable_descriptor_type";
  VkPhysicalDeviceFeatures as_dawn_asks = {.robustBufferAccess = VK_TRUE};
  VkDeviceQueueCreateInfo queue = {INFO(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1, .pQueuePriorities = &priority};
  VkDeviceCreateInfo info = {INFO(DEVICE_CREATE_INFO), .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue,
                             .enabledExtensionCount = 1, .ppEnabledExtensionNames = &extension,
                             .pEnabledFeatures = &as_dawn_asks};
  VkDevice device;
  must(vkCreateDevice(adapter, &info, NULL, &device));
  return device;
}

static VkPipelineLayout any_layout(VkDevice device) {
  VkDescriptorType kinds[] = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                              VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE};
  VkMutableDescriptorTypeListEXT lists[SLOTS];
  VkDescriptorSetLayoutBinding slots[SLOTS];
  for (uint32_t slot = 0; slot < SLOTS; slot++) {
    lists[slot] = (VkMutableDescriptorTypeListEXT){sizeof kinds / sizeof *kinds, kinds};
    slots[slot] = (VkDescriptorSetLayoutBinding){slot, VK_DESCRIPTOR_TYPE_MUTABLE_EXT, 1, VK_SHADER_STAGE_ALL};
  }
  VkMutableDescriptorTypeCreateInfoEXT types = {INFO(MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT), NULL, SLOTS, lists};
  VkDescriptorSetLayoutCreateInfo set_info = {INFO(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), &types, 0, SLOTS, slots};
  VkDescriptorSetLayout set;
  must(vkCreateDescriptorSetLayout(device, &set_info, NULL, &set));

  VkPushConstantRange immediates = {VK_SHADER_STAGE_ALL, 0, 128};
  VkPipelineLayoutCreateInfo info = {INFO(PIPELINE_LAYOUT_CREATE_INFO), NULL, 0, 1, &set, 1, &immediates};
  VkPipelineLayout layout;
  must(vkCreatePipelineLayout(device, &info, NULL, &layout));
  return layout;
}

int main(int argc, char **argv) {
  assert(argc == 3);
  FILE *file = fopen(argv[1], "rb");
  assert(file);
  VkShaderModuleCreateInfo code = {INFO(SHADER_MODULE_CREATE_INFO), .codeSize = fread(spirv, 1, sizeof spirv, file),
                                   .pCode = spirv};
  VkDevice device = open_device();
  VkComputePipelineCreateInfo info = {
      INFO(COMPUTE_PIPELINE_CREATE_INFO), .layout = any_layout(device),
      .stage = {INFO(PIPELINE_SHADER_STAGE_CREATE_INFO), .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = argv[2]}};
  must(vkCreateShaderModule(device, &code, NULL, &info.stage.module));
  VkPipeline pipeline;
  must(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
}
